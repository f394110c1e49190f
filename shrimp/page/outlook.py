"""``assessment.outlook``: catch advice and projections, the same for every method that has dynamics."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from shrimp.advice import outlook
from shrimp.advice.decisions import checked_catches, checked_schedule
from shrimp.advice.outlook import DRIFT_SD, PRODUCTIVITIES, Productivity
from shrimp.charts.outlook import fan
from shrimp.charts.theme import Chart, panels
from shrimp.errors import InputError, Problem, choose_from
from shrimp.language import english, joined, say
from shrimp.page import headline, outlook_skill
from shrimp.page.analysis import Analysis
from shrimp.page.explorer import Explorer, productivity_name, slider_stops
from shrimp.page.formats import capitalised, decimals, estimate, number, percent, probability
from shrimp.page.prospects import Prospects
from shrimp.page.rebuilding import Plan, Rebuilding
from shrimp.page.tables import decline_column, headed
from shrimp.stock.yaml_file import overridden

__all__ = ["Outlook", "Projections", "Rebuilding"]

_PAST_YEARS_SHOWN = 12
_MOST_FANS = 3  # across the page
_PANELS = {
    # Translators: the title of a small panel. The word is the productivity.
    "average": english("{catch}, average"),
    "blended": english("{catch}, blended"),
    "recent": english("{catch}, recent"),
}


class Outlook:
    """The stock under future catches, from survey to survey. An argument left out takes the stock's setting.

    Productivity is ``average``, as over the whole series, ``recent``, as in its last few years, or ``blended``, which
    allows for both and for change. The advice rests on ``blended``.

    >>> assessment.outlook.one([1500, 1000, 500], "blended")
    """

    def __init__(self, prospects: Prospects) -> None:
        self._prospects, self._options = prospects, prospects.options

    def one(
        self,
        catch_t: float | Sequence[float],
        productivity: Productivity = "average",
        years: int | None = None,
    ) -> pd.DataFrame:
        """The projection under one constant catch, or under a list of yearly catches whose last holds from then on.

        Each row is the ``year`` of the first survey after the catch of its ``catch_year``.
        """
        if productivity not in PRODUCTIVITIES:
            remedy = choose_from(str(productivity), PRODUCTIVITIES)
            raise InputError(Problem("productivity", f"'{productivity}' is not known", remedy))
        horizon = overridden(self._options, horizon_years=years).horizon_years
        return self._prospects.project(productivity, checked_schedule(catch_t), horizon)

    def headline(self, table: bool = True) -> str:
        """Markdown for the first page: the zone's policy, the risks of the named catches, and any rebuilding."""
        prospects = self._prospects
        paragraphs = [headline.policy(prospects.status, prospects), *headline.catch_advice(prospects, table)]
        if self.breach():
            paragraphs.append(self._adopted_plan.in_brief())
        return joined(paragraphs, "\n\n")

    def next_year(self) -> str:
        """A paragraph on the first survey after no catch, the last catch and any TAC, at blended productivity."""
        prospects, sentences = self._prospects, list[str]()
        for catch_t, label in prospects.labels().items():
            row = prospects.project("blended", [catch_t], 1).iloc[0]
            template = english("With {catch}, those probabilities are {decline} and {below}.")
            if not sentences:
                template = english(
                    "With {catch}, the probability that {noun} declines by {year} is {decline}, and that of being "
                    "below the LRP is {below}."
                )
            chances = {"decline": probability(row["p_decline"]), "below": probability(row["p_below_lrp"])}
            sentences.append(
                say(template, catch=label, noun=prospects.noun, year=prospects.judged_year, **chances)
            )
        return joined(sentences)

    def timing(self) -> str:
        """Sentences on which catch is chosen, and on the survey that judges it."""
        prospects, early = self._prospects, self._prospects.dynamics["average"].before_survey
        years = {"catch_year": prospects.catch_year, "year": prospects.judged_year}
        if early == 0:
            when = say(
                "The catch of {catch_year} is taken to follow its survey, so it is judged at that of {year}.",
                **years,
            )
        elif early == 1:
            when = say(
                "The catch of {catch_year} is taken before its survey, and is judged there.",
                catch_year=prospects.catch_year,
            )
        else:
            when = say(
                "About {share} of a season's catch is taken before its survey, so that of {catch_year} is judged at "
                "the survey of {year}, with the next season fished alike.",
                share=percent(round(early * 20) / 20),
                **years,
            )
        since = say(
            "Changes are from the estimate of {amount} in {year}.",
            amount=prospects.with_unit(estimate(prospects.status.value)),
            year=prospects.status.year,
        )
        return joined([when, since])

    def decisions(self, catches_t: Sequence[float] | None = None) -> Analysis:
        """The decision table behind the advice: each catch at blended productivity, with its worst year's risk."""
        prospects = self._prospects
        options_t = prospects.catches_t if catches_t is None else checked_catches(catches_t)
        table = self._decision_table("blended", options_t)
        table["recent_worst_p_below_lrp"] = [prospects.worst_risk("recent", catch_t) for catch_t in options_t]
        legend = say(
            "The median of {noun} in {year} under each yearly catch, and its risks. Productivity is a blend of the "
            "average and the recent, except in the last column. Exploitation is the first catch over the stock that "
            "it is taken from.",
            noun=prospects.noun,
            year=prospects.judged_year,
        )
        return Analysis(
            table=headed(
                table,
                catch_t=say("Catch ({unit})", unit=prospects.unit),
                exploitation_pct=(say("Exploitation (%)"), decimals(1)),
                status_value=(prospects.axis, estimate),
                status_change_pct=(say("Change (%)"), decimals(0)),
                **decline_column(prospects.noun),
                p_below_lrp=(say("Chance below LRP"), probability),
                worst_p_below_lrp=(say("In the worst year to {year}", year=prospects.last_year), probability),
                recent_worst_p_below_lrp=(say("The same, if recent productivity lasts"), probability),
            ),
            legend=joined([legend, self.timing(), headline.doubt(prospects)]),
        )

    def _decision_table(self, productivity: Productivity, catches_t: np.ndarray) -> pd.DataFrame:
        prospects = self._prospects
        table = outlook.decision_table(prospects.dynamics[productivity], prospects.yardstick, catches_t)
        return table.assign(worst_p_below_lrp=[prospects.worst_risk(productivity, one) for one in catches_t])

    def explorer(self, catches_t: Sequence[float] | None = None) -> Explorer:
        """The stock under a slider's catches, for ``Page.explorer``. They include the usual ones and ``catches_t``."""
        prospects, labels = self._prospects, self._prospects.labels()
        chosen_t = checked_catches([0] if catches_t is None else catches_t)
        stops_t = slider_stops([*prospects.catches_t, *chosen_t, *labels])
        return Explorer(
            catches={catch_t: labels.get(catch_t) or prospects.amount(catch_t) for catch_t in stops_t},
            first_catch_t=[0.0, *prospects.named_catches_t.values()][-1],
            catch_year=prospects.catch_year,
            year=prospects.judged_year,
            last_year=prospects.last_year,
            outcomes={name: self._decision_table(name, stops_t) for name in ("blended", "average", "recent")},
            past=prospects.series.tail(_PAST_YEARS_SHOWN),
            status=prospects.status,
            axis=prospects.axis,
            unit=prospects.unit,
        )

    def risks(self, levels: Sequence[float] | None = None) -> Analysis:
        """The largest constant catch that keeps each risk within each level in every year of the outlook."""
        prospects, levels = self._prospects, overridden(self._options, risk_levels=levels).risk_levels
        table = pd.DataFrame({"risk": levels})
        cases: dict[str, Productivity] = {"": "blended", "recent_": "recent"}
        for prefix, productivity in cases.items():
            for event in ("decline", "below_lrp"):
                table[f"{prefix}{event}_t"] = [
                    prospects.catch_within_risk(productivity, f"p_{event}", level) for level in levels
                ]
        most_t, values = prospects.catches_t.max(), {"noun": prospects.noun, "unit": prospects.unit}

        def shown(catch_t: float) -> str:
            """A catch beyond the decision table is far from any that was seen, so it is not printed."""
            return f">{number(most_t, 2)}" if catch_t > most_t else number(catch_t, 2)

        return Analysis(
            finding=joined(
                [
                    headline.limit(prospects, levels[0], most_t),
                    self._holding(*table[["risk", "decline_t"]].iloc[-1]),
                ]
            ),
            table=headed(
                table,
                risk=(say("Risk"), percent),
                decline_t=(say("That {noun} declines ({unit})", **values), shown),
                below_lrp_t=(say("Of the LRP ({unit})", unit=prospects.unit), shown),
                recent_decline_t=(say("That {noun} declines, recent productivity ({unit})", **values), shown),
                recent_below_lrp_t=(
                    say("Of the LRP, recent productivity ({unit})", unit=prospects.unit),
                    shown,
                ),
            ),
        )

    def _holding(self, level: float, catch_t: float) -> str:
        """A catch that would probably hold the stock may still be too risky, so its other risk goes with it."""
        prospects = self._prospects
        if headline.is_critical(prospects.status, prospects):
            return ""
        values = {"noun": prospects.noun, "risk": percent(level)}
        if not catch_t > 0:
            return say("With any fishing, the chance that {noun} declines exceeds {risk}.", **values)
        catch_t = min(catch_t, prospects.catches_t.max())
        return say(
            "At up to {catch} a year, the chance that {noun} declines stays within {risk} in every year, and that "
            "of being below the LRP is {below} in the worst year.",
            catch=prospects.amount(catch_t),
            below=probability(prospects.worst_risk("blended", catch_t)),
            **values,
        )

    def assumptions(self) -> str:
        """A paragraph on what each productivity means for this stock."""
        blended = say(
            "At blended productivity, half of the draws follow each of the two, and each year's change in the stock "
            "is also raised or lowered by about {size}, in runs that last several years.",
            size=percent(DRIFT_SD),
        )
        return joined([*(one.basis for one in self._prospects.dynamics.values()), blended])

    def projections(self, years: int | None = None, rates: Sequence[float] | None = None) -> "Projections":
        """Every constant catch of the decision table, each schedule and each constant rate, at every productivity."""
        prospects, options = self._prospects, overridden(self._options, horizon_years=years, rates=rates)
        labels, horizon = prospects.labels(), options.horizon_years
        is_in_numbers = prospects.status.quantity == "abundance"
        share = english("{rate} of the abundance") if is_in_numbers else english("{rate} of the biomass")
        # The policy, its catches and rate, and its label if the table of risks shows it.
        policies = [
            *(("catch", (catch_t,), 0.0, labels.get(catch_t)) for catch_t in prospects.catches_t),
            *(("schedule", catches_t, 0.0, label) for catches_t, label in prospects.schedules().items()),
            *(("rate", (0.0,), rate, say(share, rate=percent(rate))) for rate in options.rates),
        ]
        parts, risks = [], []
        for name, one in prospects.dynamics.items():
            for policy, catches_t, rate, label in policies:
                rows = prospects.project(name, catches_t, horizon, rate)
                schedule = " ".join(f"{catch_t:g}" for catch_t in catches_t) if policy == "schedule" else None
                parts.append(
                    rows.assign(productivity=name, policy=policy, rate=rate or np.nan, schedule=schedule)
                )
                if label:
                    next_t = outlook.next_survey(one, catches_t[0], rate)
                    by_year = {one.survey_year + 1: prospects.yardstick.chances(next_t)["p_below_lrp"]}
                    by_year |= dict(zip(rows["year"], rows["p_below_lrp"], strict=True))
                    risks.append({"productivity": name, "option": capitalised(label)} | by_year)
        table = pd.concat(parts, ignore_index=True)
        named = table[(table["policy"] == "catch") & table["catch_t"].isin(labels)]
        worst = named.groupby(["productivity", "catch_t"])["p_below_lrp"].max()
        finding = joined(
            headline.risk_in_words(
                label, prospects.years(horizon), worst["blended", catch_t], worst["recent", catch_t]
            )
            for catch_t, label in labels.items()
        )
        return Projections(finding=finding, table=table, chart=self._fans(named), risks=_risks_by_year(risks))

    def _fans(self, table: pd.DataFrame) -> Chart:
        prospects, (none, *others) = self._prospects, sorted(set(table["catch_t"]))
        shown, past = [none, *others[1 - _MOST_FANS :]], prospects.series.tail(_PAST_YEARS_SHOWN)
        top = 1.05 * max(past["upper"].max(), 1.5 * table["upper_50"].max(), prospects.status.lrp)
        charts = [
            fan(
                past,
                rows,
                prospects.axis,
                prospects.status.lrp,
                say(_PANELS[name], catch=prospects.amount(catch_t) if catch_t else say("No catch")),
                top,
            )
            for (name, catch_t), rows in table[table["catch_t"].isin(shown)].groupby(
                ["productivity", "catch_t"]
            )
        ]
        return panels(charts, len(shown))

    def skill(self, years: int | None = None) -> Analysis:
        """Past projections at each horizon, with the catches really taken. Raises Unavailable if there are none."""
        return outlook_skill.skill(
            self._prospects, overridden(self._options, horizon_years=years).horizon_years
        )

    def breach(self) -> str:
        """A sentence on why the LRP counts as breached, which is empty if it does not."""
        return headline.breach(self._prospects.status, self._prospects)

    def rebuilding(self, aim: float | None = None, by_year: int | None = None) -> Rebuilding:
        """The chance of being above the LRP by year and catch, at recent productivity, against the chance ``aim``.

        It also gives the largest catch that rebuilds the stock by the survey of ``by_year``.
        """
        return self._plan(aim, by_year).in_full()

    @cached_property
    def _adopted_plan(self) -> Plan:
        return self._plan(None, None)

    def _plan(self, aim: float | None, by_year: int | None) -> Plan:
        options = overridden(self._options, rebuilding_probability=aim, rebuild_by=by_year)
        return Plan(self._prospects, options.rebuilding_probability, options.rebuild_by)


@dataclass(frozen=True, kw_only=True, repr=False)
class Projections(Analysis):
    """The ``table`` has the rows of ``projections.csv``."""

    risks: pd.DataFrame
    """The chance of being below the LRP by year, for the main options."""


def _risks_by_year(rows: list[dict]) -> pd.DataFrame:
    table = pd.DataFrame(rows)
    years = table.columns[2:]
    years = years[np.unique(np.linspace(0, len(years) - 1, 6).round().astype(int))]
    return headed(
        table[["productivity", "option", *years]].rename(columns=str),
        productivity=(say("Productivity"), productivity_name),
        option=say("Each year's catch"),
        **{str(year): (str(year), probability) for year in years},
    )
