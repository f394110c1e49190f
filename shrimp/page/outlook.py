"""``assessment.outlook``: catch advice and projections, the same for every method that has dynamics."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from shrimp.advice import outlook
from shrimp.advice.cautions import Caution
from shrimp.advice.decisions import checked_catches
from shrimp.advice.outlook import PRODUCTIVITIES, REBUILDING_YEARS, Dynamics, Productivity
from shrimp.advice.status import Status
from shrimp.charts.outlook import fan, rebuilding_chances
from shrimp.charts.theme import Chart, panels
from shrimp.errors import Unavailable
from shrimp.language import english, joined, listed, say, say_count, translated
from shrimp.page.analysis import Analysis
from shrimp.page.explorer import Explorer, productivity_name, slider_stops
from shrimp.page.formats import (
    capitalised,
    decimals,
    estimate,
    number,
    percent,
    probability,
    signed_percent,
    with_unit,
)
from shrimp.page.tables import headed
from shrimp.stock.rule_settings import OutlookAdvice
from shrimp.stock.yaml_file import overridden

_PAST_YEARS_SHOWN = 12
_MIN_FORECASTS = 4
_SKILFUL = 0.95  # of the error of carrying the last estimate forward
_REBUILDING_SHOWN = (1, 2, 3, 5, 10, 20, REBUILDING_YEARS)
_AXES = {
    "ssb_t": english("SSB (t)"),
    "biomass_t": english("Total biomass (t)"),
    "abundance": english("Abundance (million)"),
}
# Translators: the title of a small panel. The word is the productivity.
_PANELS = {"average": english("{catch}, average"), "recent": english("{catch}, recent")}


@dataclass(frozen=True)
class Prospects:
    """What a method gives for its outlook."""

    dynamics: Callable[[Productivity], Dynamics]
    named_catches_t: dict[str, float]  # such as "the last catch"
    catches_t: np.ndarray  # the decision table's
    hindcasts: Callable[
        [int], pd.DataFrame
    ]  # up to a horizon, for ``skill_by_horizon``; may raise Unavailable
    biomass_t: pd.Series  # the estimates that hindcasts are judged by
    series: pd.DataFrame  # of the quantity that status is judged on
    status: Status
    status_draws: np.ndarray  # of the last year


class Outlook:
    """The stock under future catches. An argument left out takes the stock's setting.

    Productivity is ``average``, as over the whole series, or ``recent``, as in its last few years.

    >>> assessment.outlook.projections(years=10).table
    """

    def __init__(self, prospects: Prospects, options: OutlookAdvice) -> None:
        self._prospects, self._options = prospects, options

    @cached_property
    def _dynamics(self) -> dict[Productivity, Dynamics]:
        return {name: self._prospects.dynamics(name) for name in PRODUCTIVITIES}

    @property
    def _labels(self) -> dict[float, str]:
        """Of the catches that the summary speaks of."""
        names: dict[float, list[str]] = {0.0: []}
        for name, catch_t in self._prospects.named_catches_t.items():
            names.setdefault(catch_t, []).append(translated(name))
        return {
            catch_t: f"{listed(called)} ({self._amount(catch_t)})" if catch_t else say("no catch")
            for catch_t, called in sorted(names.items())
        }

    def _amount(self, value: float) -> str:
        return self._with_unit(number(value, 1 if value % 1 == 0 else 3))

    def _with_unit(self, amount: str) -> str:
        return with_unit(amount, f" {self._dynamics['average'].unit}")

    def one(
        self, catch_t: float, productivity: Productivity = "average", years: int | None = None
    ) -> pd.DataFrame:
        """The projection under one constant catch."""
        horizon = overridden(self._options, horizon_years=years).horizon_years
        return outlook.project(self._dynamics[productivity], horizon, checked_catches([catch_t])[0])

    def next_year(self) -> str:
        """A paragraph on next year under no catch, the last catch and the current TAC."""
        year = self._dynamics["average"].year
        sentences: list[str] = []
        for catch_t, label in self._labels.items():
            row = self.one(catch_t, years=1).iloc[0]
            decline, below = probability(row["p_decline"]), probability(row["p_below_lrp"])
            if sentences:
                template = english("With {catch}, those probabilities are {decline} and {below}.")
            else:
                template = english(
                    "With {catch}, the probability of a decline by {year} is {decline}, and that of being below the "
                    "LRP is {below}."
                )
            sentences.append(say(template, catch=label, year=year, decline=decline, below=below))
        average, recent = (self.one(max(self._labels), name, 1).iloc[0] for name in PRODUCTIVITIES)
        if max(abs(recent[name] - average[name]) for name in ("p_decline", "p_below_lrp")) > 0.1:
            sentences.append(
                say(
                    "That assumes average productivity. If the recent productivity lasts, the last two are {decline} "
                    "and {below}.",
                    decline=probability(recent["p_decline"]),
                    below=probability(recent["p_below_lrp"]),
                )
            )
        return joined(sentences)

    def explorer(self, catches_t: Sequence[float] | None = None) -> Explorer:
        """Next year under a slider's catches, for ``Page.explorer``. They include the usual ones and ``catches_t``."""
        prospects, average, labels = self._prospects, self._dynamics["average"], self._labels
        chosen_t = checked_catches([0] if catches_t is None else catches_t)
        stops_t = slider_stops([*prospects.catches_t, *chosen_t, *labels])
        return Explorer(
            catches={catch_t: labels.get(catch_t) or self._amount(catch_t) for catch_t in stops_t},
            first_catch_t=[0.0, *prospects.named_catches_t.values()][-1],
            catch_year=average.year - average.catch_lag_years,
            year=average.year,
            outcomes={
                name: outlook.first_year(one, stops_t, prospects.status.value, prospects.status_draws)
                for name, one in self._dynamics.items()
            },
            past=prospects.series.tail(_PAST_YEARS_SHOWN),
            status=prospects.status,
            axis=translated(_AXES[prospects.status.quantity]),
            unit=average.unit,
        )

    def risks(self, levels: Sequence[float] | None = None) -> Analysis:
        """The largest catch next year that keeps the risk of a decline, and of the LRP, within each level."""
        levels = overridden(self._options, risk_levels=levels).risk_levels
        tables = {name: outlook.catches_within_risk(one, levels) for name, one in self._dynamics.items()}
        table = tables["average"].join(tables["recent"].drop(columns="risk").add_prefix("recent_"))
        unit = self._dynamics["average"].unit
        decline = self._within_risk(say("a decline"), *table[["risk", "decline_t"]].iloc[-1])
        below = self._within_risk(say("being below the LRP"), *table[["risk", "below_lrp_t"]].iloc[0])
        return Analysis(
            finding=joined([decline, below]),
            table=headed(
                table,
                risk=(say("Risk"), percent),
                decline_t=(say("Of a decline ({unit})", unit=unit), _down),
                below_lrp_t=(say("Of the LRP ({unit})", unit=unit), _down),
                recent_decline_t=(say("Of a decline, recent productivity ({unit})", unit=unit), _down),
                recent_below_lrp_t=(say("Of the LRP, recent productivity ({unit})", unit=unit), _down),
            ),
        )

    def _within_risk(self, event: str, risk: float, catch_t: float) -> str:
        if np.isnan(catch_t):
            return say(
                "The risk of {event} is over {risk} even with no catch.", event=event, risk=percent(risk)
            )
        return say(
            "The risk of {event} is within {risk} up to a catch of {catch}.",
            event=event,
            risk=percent(risk),
            catch=self._with_unit(_down(catch_t)),
        )

    def headline(self) -> str:
        """A paragraph for the summary: next year, the catches within the stated risks, and any breach."""
        breach = f"{self.breach()} {self.rebuilding().finding}" if self.breach() else ""
        return f"{self.next_year()} {self.risks().finding}\n\n{breach}".strip()

    def assumptions(self) -> str:
        """A paragraph on what each productivity means for this stock."""
        return joined(one.basis for one in self._dynamics.values())

    def projections(self, years: int | None = None, rates: Sequence[float] | None = None) -> "Projections":
        """Every constant catch of the decision table, and each constant rate, under both productivities."""
        options = overridden(self._options, horizon_years=years, rates=rates)
        horizon, parts = options.horizon_years, []
        for name, one in self._dynamics.items():
            for catch_t in self._prospects.catches_t:
                parts.append(outlook.project(one, horizon, catch_t).assign(productivity=name, policy="catch"))
            for rate in options.rates:
                parts.append(
                    outlook.project(one, horizon, rate=rate).assign(
                        productivity=name, policy="rate", rate=rate
                    )
                )
        table = pd.concat(parts, ignore_index=True)
        named = table[(table["policy"] == "catch") & table["catch_t"].isin(self._labels)]
        last = named[named["year"] == named["year"].max()].set_index(["productivity", "catch_t"])[
            "p_below_lrp"
        ]
        finding = joined(
            say(
                "With {catch} every year, the probability of being below the LRP in {year} is {average} at average "
                "productivity and {recent} at recent productivity.",
                catch=label,
                year=named["year"].max(),
                average=probability(last["average", catch_t]),
                recent=probability(last["recent", catch_t]),
            )
            for catch_t, label in self._labels.items()
        )
        shown = table[table.index.isin(named.index) | (table["policy"] == "rate")]
        return Projections(
            finding=finding, table=table, chart=self._fans(named), risks=self._risks_by_year(shown)
        )

    def _fans(self, table: pd.DataFrame) -> Chart:
        status, past = self._prospects.status, self._prospects.series.tail(_PAST_YEARS_SHOWN)
        top = 1.05 * max(past["upper"].max(), 1.5 * table["upper_50"].max(), status.lrp)
        charts = [
            fan(
                past,
                rows,
                translated(_AXES[status.quantity]),
                status.lrp,
                say(_PANELS[name], catch=self._amount(catch_t) if catch_t else say("No catch")),
                top,
            )
            for (name, catch_t), rows in table.groupby(["productivity", "catch_t"])
        ]
        return panels(charts, len(self._labels))

    def _risks_by_year(self, table: pd.DataFrame) -> pd.DataFrame:
        labels, is_in_numbers = self._labels, self._prospects.status.quantity == "abundance"
        share = english("{rate} of the abundance") if is_in_numbers else english("{rate} of the biomass")
        option = [
            say(share, rate=percent(rate)) if policy == "rate" else capitalised(labels[catch_t])
            for policy, rate, catch_t in zip(table["policy"], table["rate"], table["catch_t"], strict=True)
        ]
        years = table["year"].unique()
        years = years[np.unique(np.linspace(0, len(years) - 1, 6).round().astype(int))]
        wide = table.assign(option=option).pivot_table(
            "p_below_lrp", ["productivity", "option"], "year", sort=False
        )
        wide = wide[years].rename(columns=str).rename_axis(columns=None).reset_index()
        by_year = {str(year): (str(year), probability) for year in years}
        return headed(
            wide,
            productivity=(say("Productivity"), productivity_name),
            option=say("Each year's catch"),
            **by_year,
        )

    def skill(self, years: int | None = None) -> Analysis:
        """Past projections at each horizon, with the catches really taken. Raises Unavailable if there are none."""
        horizon = overridden(self._options, horizon_years=years).horizon_years
        table = outlook.skill_by_horizon(self._prospects.hindcasts(horizon), self._prospects.biomass_t)
        judged = table[table["forecasts"] >= _MIN_FORECASTS]
        if judged.empty:
            raise Unavailable(
                say("fewer than {count} past years could be fitted and projected", count=_MIN_FORECASTS)
            )
        unskilful = judged["horizon"][judged["relative_error"] > _SKILFUL]
        reach = unskilful.min() - 1 if len(unskilful) else judged["horizon"].max()
        if reach:
            finding = say(
                "Past projections did better than carrying the last estimate forward up to {years} ahead.",
                years=_years(reach),
            )
        else:
            finding = say(
                "Even one year ahead, past projections did no better than carrying the last estimate forward. They "
                "show how the options compare, and are not forecasts."
            )
        return Analysis(
            finding=joined([finding, *_faults(judged)]),
            table=headed(
                table,
                horizon=say("Years ahead"),
                forecasts=say("Forecasts"),
                bias=(say("Bias"), signed_percent),
                error=(say("Error"), decimals(2)),
                naive_error=(say("Error of no change"), decimals(2)),
                relative_error=(say("Ratio"), decimals(2)),
                coverage=(say("Within the interval"), percent),
            ),
        )

    def breach(self) -> str:
        """A sentence on why the LRP counts as breached, which is empty if it does not."""
        if self._prospects.status.p_above_lrp < 0.5:
            return say("The LRP is breached, since the stock is more likely than not to be at or below it.")
        if self.one(0, years=1)["p_below_lrp"].item() > 0.5:
            return say(
                "The LRP is breached, since the stock is more likely than not to be below it next year "
                "even with no catch."
            )
        return ""

    def rebuilding(self, aim: float | None = None) -> "Rebuilding":
        """The chance of being above the LRP by year and catch, at recent productivity, against the chance ``aim``."""
        aim = overridden(self._options, rebuilding_probability=aim).rebuilding_probability
        prospects, recent = self._prospects, self._dynamics["recent"]
        target = outlook.rebuilding_target(prospects.status.value, prospects.status_draws, recent.lrp, aim)
        labels = self._labels
        for share in (0.25, 0.5) if max(labels) else ():
            labels.setdefault(catch_t := float(f"{share * max(labels):.2g}"), self._amount(catch_t))
        table = outlook.rebuilding(recent, sorted(labels))
        years = {catch_t: _years_to(rows, aim) for catch_t, rows in table.groupby("catch_t")}
        finding = say(
            "The rebuilding target, at which the stock would be above the LRP with a probability of "
            "{aim}, is {target}.",
            aim=percent(aim),
            target=self._with_unit(estimate(target)),
        )
        times = self._no_rebuilding(aim) if years[0] is None else self._rebuilding_times(years)
        shown = [recent.year - 1 + ahead for ahead in _REBUILDING_SHOWN]
        wide = table.pivot(index="catch_t", columns="year", values="p_above_lrp")[shown].rename(columns=str)
        by_year = {str(year): (str(year), probability) for year in shown}
        return Rebuilding(
            finding=joined([finding, *times]),
            table=headed(
                wide.rename_axis(columns=None).reset_index(),
                catch_t=say("Catch ({unit})", unit=recent.unit),
                **by_year,
            ),
            chart=rebuilding_chances(table, {catch_t: self._amount(catch_t) for catch_t in labels}, aim),
            by_year=table,
            target=target,
            t_min=years[0],
        )

    def _no_rebuilding(self, aim: float) -> Iterator[str]:
        yield say(
            "**At recent productivity the stock does not rebuild within {years}, even with no fishing.**",
            years=_years(REBUILDING_YEARS),
        )
        if otherwise := _years_to(outlook.rebuilding(self._dynamics["average"], [0]), aim):
            yield say("At average productivity it would take {years}.", years=_years(otherwise))
        else:
            yield say("Nor does it at average productivity.")

    def _rebuilding_times(self, years: dict[float, int | None]) -> Iterator[str]:
        for catch_t, label in self._labels.items():
            taken = years[catch_t]
            if taken is None:
                yield say(
                    "With {catch} it does not happen within {years}.",
                    catch=label,
                    years=_years(REBUILDING_YEARS),
                )
            elif catch_t:
                yield say("With {catch} it takes {years}.", catch=label, years=_years(taken))
            else:
                yield say(
                    "With no fishing and recent productivity, rebuilding takes {years} ($T_{{min}}$).",
                    years=_years(taken),
                )


@dataclass(frozen=True, kw_only=True, repr=False)
class Projections(Analysis):
    """The ``table`` has the rows of ``projections.csv``."""

    risks: pd.DataFrame
    """The chance of being below the LRP by year, for the main options."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Rebuilding(Analysis):
    by_year: pd.DataFrame
    """Every year, where ``table`` has a few."""
    target: float
    """The rebuilding target."""
    t_min: int | None
    """The years needed with no fishing, or None if the stock does not rebuild."""


def _years(count: int) -> str:
    return say_count("{count} year", "{count} years", int(count))


def _years_to(rows: pd.DataFrame, aim: float) -> int | None:
    """Until the chance reaches the aim and holds it for three years, or to the end."""
    holds = (rows["p_above_lrp"] >= aim)[::-1].rolling(3, min_periods=1).min()[::-1].to_numpy()
    return int(holds.argmax()) + 1 if holds.any() else None


def _down(catch_t: float) -> str:
    """Two digits, rounded down, so that the printed catch is within the risk too."""
    unit = 10 ** (np.floor(np.log10(catch_t)) - 1) if catch_t > 0 else 1
    return number(unit * np.floor(catch_t / unit), 2)


def _faults(skill: pd.DataFrame) -> list[str]:
    """At the longest horizon that can be judged."""
    last, faults = skill.iloc[-1], []
    ahead, bias = _years(last["horizon"]), percent(abs(last["bias"]))
    if abs(np.log1p(last["bias"])) > np.log(1.25):
        if last["bias"] > 0:
            faults.append(
                say("Past projections {years} ahead averaged {bias} too high.", years=ahead, bias=bias)
            )
        else:
            faults.append(
                say("Past projections {years} ahead averaged {bias} too low.", years=ahead, bias=bias)
            )
    if last["coverage"] < 0.7:
        share = percent(last["coverage"])
        faults.append(
            say("They held the outcome within their 95% interval only {share} of the time.", share=share)
            if faults
            else say(
                "Past projections {years} ahead held the outcome within their 95% interval only {share} of the time.",
                years=ahead,
                share=share,
            )
        )
    return faults


def outlook_cautions(projected: Outlook) -> Iterator[Caution]:
    with suppress(Unavailable):
        if faults := _faults(projected.skill().table.query(f"forecasts >= {_MIN_FORECASTS}")):
            yield Caution("outlook-skill", joined(faults))
