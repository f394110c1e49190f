"""``assessment.runs``: the assessment beside its other runs, and any driver among them."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import pandas as pd

from shrimp.language import english, joined, listed, own_words, say, say_count, translated
from shrimp_book.charts.outlook import catch_amount
from shrimp_book.charts.series import time_series
from shrimp_book.charts.theme import Chart, panels
from shrimp_book.formats import (
    as_heading,
    capitalised,
    estimate,
    literal,
    number,
    probability,
    probability_range,
    signed_percent,
)
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared import driver, record
from shrimp_book.report.shared.cautions import ZONE, Caution, Stake, Way
from shrimp_book.report.shared.driver import Driven
from shrimp_book.report.shared.first_page import bullets
from shrimp_book.report.shared.status_sentences import NOUNS, in_zone
from shrimp_book.report.tables import Heading, as_typed, headed
from shrimp_book.studies.runs import Run, outcome
from shrimp_book.studies.study import Study

COLUMNS = [
    *("run", "converged", "status_value", "lrp", "p_above_lrp", "tac_t", "year", "model", "status_quantity"),
    *("usr", "zone", "risk_catch_t", "worst_p_below_lrp", "warnings", "checks"),
]
english("Base"), english("Command line")  # they are shown through ``own_words``, like any other run's name
_FAILED = english("Failed")
_NOTABLE_RESCALING = 0.1


class Runs:
    """The assessment, which is named Base, and then each of the ``runs`` of ``stock.yml``.

    >>> assessment.runs.comparison().table
    """

    def __init__(
        self, runs: list[Run], driven: Callable[[Any], Driven | None], doubt: Callable[[Any], str]
    ) -> None:
        """The two functions take a run's study. ``doubt`` gives any sentence that must go beside its risks."""
        self._runs, self._driven_of, self._doubt = runs, driven, doubt
        self._passed = {run.name: run.study for run in runs if run.study}
        self._base = runs[0].study

    def comparison(self) -> Analysis:
        """Each run's status, LRP, risk, TAC and checks, with their series overlaid. The ``legend`` is the table's."""
        rows = [outcome(run, self._base) | {"checks": _checks(run)} for run in self._runs]
        table = pd.DataFrame(rows, columns=COLUMNS).astype({"year": "Int64", "warnings": "Int64"})
        columns: dict[str, Heading] = {
            "run": (say("Run"), lambda name: as_typed(own_words(name))),
            "status_value": (self._heading, estimate),
            "lrp": (say("LRP"), estimate),
            "p_above_lrp": (say("Chance above the LRP"), probability),
            "zone": (say("Zone"), lambda zone: capitalised(translated(zone))),
            "worst_p_below_lrp": (say("Risk"), probability),
            "tac_t": (say("TAC (t)"), number),
        }
        shown = {name: one for name, one in columns.items() if table[name].notna().any()}
        return Analysis(
            finding=joined(
                [
                    self._zones(),
                    _tacs(table["tac_t"].dropna()),
                    self._risks(table["worst_p_below_lrp"].dropna()),
                    self._failures(),
                ]
            ),
            table=headed(table, **shown, checks=say("Checks")),
            chart=self._chart(),
            legend=joined(
                [say("The runs side by side."), self._risk() if "worst_p_below_lrp" in shown else ""]
            ),
        )

    def descriptions(self) -> str:
        """A Markdown list of what each run changes, and of why it failed or what its checks newly warn of."""
        return bullets(map(self._description, self._runs))

    def series(self) -> pd.DataFrame:
        """The yearly estimates that status is judged on, for each ``run`` that passed its checks."""
        parts = [
            study.series(study.status_quantity).assign(run=name, lrp=study.status().lrp)
            for name, study in self._passed.items()
        ]
        columns = ["run", "year", "quantity", "estimate", "lower", "upper", "lrp"]
        return pd.concat(parts, ignore_index=True)[columns] if parts else pd.DataFrame(columns=columns)

    def drivers(self) -> Analysis:
        """For each run with a driver of its own: the effect, whether hindcasts bear it out, and its outlook."""
        paragraphs, rows = [], []
        for name, driven in self._driven.items():
            same_unit = self._base and self._base.managed.unit == driven.study.managed.unit
            catch_t = (self._base if self._base and same_unit else driven.study).managed.expected_t
            paragraphs.append(f"{_label(name)} {driver.in_full(driven, catch_t)}")
            test = driven.test
            rows.append(
                (name, test.effect, test.effect_se, len(test.errors), test.relative_error, test.is_believed)
            )
        charts = [driver.chart(driven, own_words(name)) for name, driven in self._driven.items()]
        columns = ["run", "effect", "effect_se", "forecasts", "relative_error", "believed"]
        return Analysis(
            finding="\n\n".join(paragraphs),
            table=pd.DataFrame(rows, columns=columns),
            chart=panels(charts) if charts else None,
        )

    @cached_property
    def _driven(self) -> dict[str, Driven]:
        own = (run for run in self._runs if run.study and (run is self._runs[0] or "driver" in run.changes))
        return {run.name: driven for run in own if run.study and (driven := self._driven_of(run.study))}

    @property
    def _first(self) -> Study | None:
        return next(iter(self._passed.values()), None)

    @property
    def _heading(self) -> str:
        if not self._first or len({study.status_quantity for study in self._passed.values()}) > 1:
            return say("Stock size")
        return as_heading(NOUNS[self._first.status_quantity], self._first.managed.unit)

    def _zones(self) -> str:
        by_zone: dict[str, list[str]] = {}
        for name, study in self._passed.items():
            by_zone.setdefault(study.status().zone, []).append(literal(own_words(name)))
        if len(self._passed) < 2:
            return ""
        if len(by_zone) == 1:
            return say("Every run that passed its checks puts the stock {zone}.", zone=in_zone(*by_zone))
        places = (
            say("{zone} for {runs}", zone=in_zone(zone), runs=listed(names))
            for zone, names in by_zone.items()
        )
        return say("**The runs disagree on the zone.** The stock is {places}.", places=joined(places, "; "))

    def _risks(self, risks: pd.Series) -> str:
        if len(risks) < 2 or not self._base:
            return ""
        catch = catch_amount(self._base.managed.expected_t, self._base.managed.unit)
        return say(
            "With a yearly catch of {catch}, the risk is {risks}.",
            catch=catch,
            risks=probability_range(risks),
        )

    def _failures(self) -> str:
        if not (count := len(self._runs) - len(self._passed)):
            return ""
        return say_count(
            "{count} run failed, and gives no advice.", "{count} runs failed, and give no advice.", count
        )

    def _risk(self) -> str:
        assert self._base
        studies = [study for study in self._passed.values() if study.has_outlook]
        horizons = sorted({study.future.judged_year + study.future.horizon() - 1 for study in studies})
        return say(
            "The risk is the chance of being below the run's own LRP in the worst year to {year}, with the same yearly "
            "catch of {catch} in every run.",
            year=listed(horizons, "or"),
            catch=catch_amount(self._base.managed.expected_t, self._base.managed.unit),
        )

    def _description(self, run: Run) -> str:
        sets = record.changes_in_words(run.changes)
        notes = [sets and say("It sets {settings}.", settings=sets), literal(run.failure)]
        if run.study and self._base:
            if run.study.status_quantity != self._base.status_quantity:
                noun = NOUNS[run.study.status_quantity]
                notes.append(say("Its status is judged on another quantity, which is {noun}.", noun=noun))
            if (year := run.study.status().year) != self._base.status().year:
                notes.append(say("Its status is that of {year}.", year=year))
            notes.append(_rescaled(run.study, self._base))
            known = {check.name for check in self._base.fit().checks if check.status == "warn"}
            warnings = (
                one for one in run.study.fit().checks if one.status == "warn" and one.name not in known
            )
            notes += [literal(check.message) for check in warnings]
        if run.name in self._driven and not self._driven[run.name].test.is_believed:
            notes.append(say("**Its driver is not believed.**"))
        notes.append(self._doubt(run.study) if run.study else "")
        return joined([_label(run.name), *notes]) if any(notes) else ""

    def _chart(self) -> Chart | None:
        if not (first := self._first):
            return None
        series = {
            own_words(name): study.series(study.status_quantity) for name, study in self._passed.items()
        }
        levels = [study.status().lrp for study in self._passed.values()]
        ratios = {
            name: rows[["year"]].assign(estimate=rows["estimate"] / lrp)
            for (name, rows), lrp in zip(series.items(), levels, strict=True)
        }
        # Lines of another quantity keep their place in the legend, so that both panels share their colours.
        sizes = {
            name: rows if (rows["quantity"] == first.status_quantity).all() else rows[["year"]]
            for name, rows in series.items()
        }
        title = as_heading(NOUNS[first.status_quantity], first.managed.unit)
        charts = [
            time_series(sizes, title, ribbons=1, height=130),
            time_series(ratios, say("Times the LRP"), levels={say("LRP"): 1}, height=110, legend=False),
        ]
        return panels(charts, columns=1)


def _label(name: str) -> str:
    return f"**{literal(own_words(name))}.**"


def _rescaled(study: Study, base: Study) -> str:
    """A level in tonnes belongs to the scale that it was set on."""
    is_fixed = any(rule and rule.is_fixed for rule in study.adopted())
    if not is_fixed or study.adopted() != base.adopted() or study.status_quantity != base.status_quantity:
        return ""
    change = (study.judged()[0].estimate / base.judged()[0].estimate).median() - 1
    if not abs(change) > _NOTABLE_RESCALING:
        return ""
    return say(
        "**Its whole series differs from Base's by {change}, while a reference point stays fixed in tonnes**, so its "
        "status partly reflects that change of scale.",
        change=signed_percent(change),
    )


def _checks(run: Run) -> str:
    if not run.study:
        return _FAILED
    if not (count := sum(check.status == "warn" for check in run.study.fit().checks)):
        return say("Passed")
    return say_count("{count} warning", "{count} warnings", count)


def _tacs(tacs_t: pd.Series) -> str:
    if len(tacs_t) < 2:
        return ""
    least, most = number(tacs_t.min()), number(tacs_t.max())
    if least == most:
        return say("The TAC is {tac} t in all of them.", tac=least)
    return say("The TAC ranges from {least} to {most} t.", least=least, most=most)


_ZONES = ("critical", "above the LRP", "cautious", "healthy")


def cautions(runs: list[Run]) -> Iterator[Caution]:
    """For an assessment that gives advice, which is the first of them."""
    zones = {run.name: run.study.status().zone for run in runs if run.study}
    others = [
        say("{zone} for {runs}", zone=in_zone(zone), runs=own_words(name))
        for name, zone in zones.items()
        if zone != zones[runs[0].name]
    ]
    if others:
        text = say(
            "The zone depends on the settings. In other runs the stock is {places}.", places=listed(others)
        )
        own, ranks = _ZONES.index(zones[runs[0].name]), [_ZONES.index(zone) for zone in zones.values()]
        way: Way = "worse" if max(ranks) == own else "better" if min(ranks) == own else "either"
        cause = say("Other settings of the assessment put the stock in another zone")
        yield Caution("runs-disagree", text, Stake(cause, way, ZONE, "zone"))
