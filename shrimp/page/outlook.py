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
from shrimp.page.analysis import Analysis
from shrimp.page.formats import (
    capitalised,
    counted,
    decimals,
    estimate,
    listed,
    number,
    percent,
    probability,
    signed_percent,
)
from shrimp.page.status_sentences import NOUNS
from shrimp.page.tables import headed
from shrimp.stock.rule_settings import OutlookAdvice
from shrimp.stock.yaml_file import overridden

_PAST_YEARS_SHOWN = 12
_MIN_FORECASTS = 4
_SKILFUL = 0.95  # of the error of carrying the last estimate forward
_REBUILDING_SHOWN = (1, 2, 3, 5, 10, 20, REBUILDING_YEARS)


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

    @cached_property
    def _labels(self) -> dict[float, str]:
        """Of the catches that the summary speaks of."""
        names: dict[float, list[str]] = {0.0: []}
        for name, catch_t in self._prospects.named_catches_t.items():
            names.setdefault(catch_t, []).append(name)
        return {
            catch_t: f"{listed(called)} ({self._amount(catch_t)})" if catch_t else "no catch"
            for catch_t, called in sorted(names.items())
        }

    def _amount(self, value: float) -> str:
        return f"{number(value, 1 if value % 1 == 0 else 3)} {self._dynamics['average'].unit}"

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
            sentences.append(
                f"With {label}, those probabilities are {decline} and {below}."
                if sentences
                else f"With {label}, the probability of a decline by {year} is {decline}, and that of being "
                f"below the LRP is {below}."
            )
        average, recent = (self.one(max(self._labels), name, 1).iloc[0] for name in PRODUCTIVITIES)
        if max(abs(recent[name] - average[name]) for name in ("p_decline", "p_below_lrp")) > 0.1:
            sentences.append(
                f"That assumes average productivity. If the recent productivity lasts, the last two are "
                f"{probability(recent['p_decline'])} and {probability(recent['p_below_lrp'])}."
            )
        return " ".join(sentences)

    def risks(self, levels: Sequence[float] | None = None) -> Analysis:
        """The largest catch next year that keeps the risk of a decline, and of the LRP, within each level."""
        levels = overridden(self._options, risk_levels=levels).risk_levels
        tables = {name: outlook.catches_within_risk(one, levels) for name, one in self._dynamics.items()}
        table = tables["average"].join(tables["recent"].drop(columns="risk").add_prefix("recent_"))
        unit, sentences = self._dynamics["average"].unit, []
        for column, event, row in (
            ("decline_t", "a decline", table.iloc[-1]),
            ("below_lrp_t", "being below the LRP", table.iloc[0]),
        ):
            risk = f"The risk of {event} is"
            sentences.append(
                f"{risk} over {percent(row['risk'])} even with no catch."
                if np.isnan(row[column])
                else f"{risk} within {percent(row['risk'])} up to a catch of {_down(row[column])} {unit}."
            )
        return Analysis(
            finding=" ".join(sentences),
            table=headed(
                table,
                risk=("Risk", percent),
                decline_t=(f"Of a decline ({unit})", _down),
                below_lrp_t=(f"Of the LRP ({unit})", _down),
                recent_decline_t=(f"Of a decline, recent productivity ({unit})", _down),
                recent_below_lrp_t=(f"Of the LRP, recent productivity ({unit})", _down),
            ),
        )

    def headline(self) -> str:
        """A paragraph for the summary: next year, the catches within the stated risks, and any breach."""
        breach = f"{self.breach()} {self.rebuilding().finding}" if self.breach() else ""
        return f"{self.next_year()} {self.risks().finding}\n\n{breach}".strip()

    def assumptions(self) -> str:
        """A paragraph on what each productivity means for this stock."""
        return " ".join(one.basis for one in self._dynamics.values())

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
        finding = " ".join(
            f"With {label} every year, the probability of being below the LRP in {named['year'].max()} is "
            f"{probability(last['average', catch_t])} at average productivity and "
            f"{probability(last['recent', catch_t])} "
            "at recent productivity."
            for catch_t, label in self._labels.items()
        )
        shown = table[table.index.isin(named.index) | (table["policy"] == "rate")]
        return Projections(
            finding=finding, table=table, chart=self._fans(named), risks=self._risks_by_year(shown)
        )

    def _fans(self, table: pd.DataFrame) -> Chart:
        status, past = self._prospects.status, self._prospects.series.tail(_PAST_YEARS_SHOWN)
        top = 1.05 * max(past["upper"].max(), 1.5 * table["upper_50"].max(), status.lrp)
        y_title = f"{capitalised(NOUNS[status.quantity])} ({self._dynamics['average'].unit})"
        charts = [
            fan(
                past,
                rows,
                y_title,
                status.lrp,
                f"{self._amount(catch_t) if catch_t else 'No catch'}, {name}",
                top,
            )
            for (name, catch_t), rows in table.groupby(["productivity", "catch_t"])
        ]
        return panels(charts, len(self._labels))

    def _risks_by_year(self, table: pd.DataFrame) -> pd.DataFrame:
        option = [
            f"{percent(rate)} of the biomass" if policy == "rate" else capitalised(self._labels[catch_t])
            for policy, rate, catch_t in zip(table["policy"], table["rate"], table["catch_t"], strict=True)
        ]
        years = table["year"].unique()
        years = years[np.unique(np.linspace(0, len(years) - 1, 6).round().astype(int))]
        wide = table.assign(option=option).pivot_table(
            "p_below_lrp", ["productivity", "option"], "year", sort=False
        )
        wide = wide[years].rename(columns=str).rename_axis(columns=None).reset_index()
        by_year = {str(year): (str(year), probability) for year in years}
        return headed(wide, productivity=("Productivity", capitalised), option="Each year's catch", **by_year)

    def skill(self, years: int | None = None) -> Analysis:
        """Past projections at each horizon, with the catches really taken. Raises Unavailable if there are none."""
        horizon = overridden(self._options, horizon_years=years).horizon_years
        table = outlook.skill_by_horizon(self._prospects.hindcasts(horizon), self._prospects.biomass_t)
        judged = table[table["forecasts"] >= _MIN_FORECASTS]
        if judged.empty:
            raise Unavailable(f"fewer than {_MIN_FORECASTS} past years could be fitted and projected")
        unskilful = judged["horizon"][judged["relative_error"] > _SKILFUL]
        reach = unskilful.min() - 1 if len(unskilful) else judged["horizon"].max()
        finding = (
            f"Past projections did better than carrying the last estimate forward up to {counted(reach, 'year')} ahead."
            if reach
            else "Even one year ahead, past projections did no better than carrying the last estimate forward. They "
            "show how the options compare, and are not forecasts."
        )
        finding = " ".join([finding, *_faults(judged)])
        return Analysis(
            finding=finding,
            table=headed(
                table,
                horizon="Years ahead",
                forecasts="Forecasts",
                bias=("Bias", signed_percent),
                error=("Error", decimals(2)),
                naive_error=("Error of no change", decimals(2)),
                relative_error=("Ratio", decimals(2)),
                coverage=("Within the interval", percent),
            ),
        )

    def breach(self) -> str:
        """A sentence on why the LRP counts as breached, which is empty if it does not."""
        if self._prospects.status.p_above_lrp < 0.5:
            return "The LRP is breached, since the stock is more likely than not to be at or below it."
        if self.one(0, years=1)["p_below_lrp"].item() > 0.5:
            return (
                "The LRP is breached, since the stock is more likely than not to be below it next year "
                "even with no catch."
            )
        return ""

    def rebuilding(self, aim: float | None = None) -> "Rebuilding":
        """The chance of being above the LRP by year and catch, at recent productivity, against the chance ``aim``."""
        aim = overridden(self._options, rebuilding_probability=aim).rebuilding_probability
        prospects, recent = self._prospects, self._dynamics["recent"]
        target = outlook.rebuilding_target(prospects.status.value, prospects.status_draws, recent.lrp, aim)
        labels = dict(self._labels)
        for share in (0.25, 0.5) if max(labels) else ():
            labels.setdefault(catch_t := float(f"{share * max(labels):.2g}"), self._amount(catch_t))
        table = outlook.rebuilding(recent, sorted(labels))
        years = {catch_t: _years_to(rows, aim) for catch_t, rows in table.groupby("catch_t")}
        finding = (
            "The rebuilding target, at which the stock would be above the LRP with a probability of "
            f"{percent(aim)}, is "
            f"{estimate(target)} {recent.unit}. "
        )
        if years[0] is None:
            otherwise = _years_to(outlook.rebuilding(self._dynamics["average"], [0]), aim)
            finding += (
                f"**At recent productivity the stock does not rebuild within {REBUILDING_YEARS} years, "
                "even with no fishing.** "
            )
            finding += (
                f"At average productivity it would take {counted(otherwise, 'year')}."
                if otherwise
                else "Nor does it at average productivity."
            )
        else:
            finding += (
                f"With no fishing and recent productivity, rebuilding takes {counted(years[0], 'year')} "
                f"($T_{{min}}$)."
            )
            for catch_t, label in list(self._labels.items())[1:]:
                taken = years[catch_t]
                finding += f" With {label} it " + (
                    f"takes {counted(taken, 'year')}."
                    if taken
                    else f"does not happen within {REBUILDING_YEARS} years."
                )
        shown = [recent.year - 1 + ahead for ahead in _REBUILDING_SHOWN]
        wide = table.pivot(index="catch_t", columns="year", values="p_above_lrp")[shown].rename(columns=str)
        by_year = {str(year): (str(year), probability) for year in shown}
        return Rebuilding(
            finding=finding,
            table=headed(
                wide.rename_axis(columns=None).reset_index(), catch_t=f"Catch ({recent.unit})", **by_year
            ),
            chart=rebuilding_chances(table, {catch_t: self._amount(catch_t) for catch_t in labels}, aim),
            by_year=table,
            target=target,
            t_min=years[0],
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
    subject = f"Past projections {counted(int(last['horizon']), 'year')} ahead"
    if abs(np.log1p(last["bias"])) > np.log(1.25):
        faults.append(
            f"{subject} averaged {percent(abs(last['bias']))} too {'high' if last['bias'] > 0 else 'low'}."
        )
    if last["coverage"] < 0.7:
        faults.append(
            f"{'They' if faults else subject} held the outcome within their 95% interval only "
            f"{percent(last['coverage'])} of the time."
        )
    return faults


def outlook_cautions(projected: Outlook) -> Iterator[Caution]:
    with suppress(Unavailable):
        if faults := _faults(projected.skill().table.query(f"forecasts >= {_MIN_FORECASTS}")):
            yield Caution("outlook-skill", " ".join(faults))
