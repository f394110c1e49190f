"""``assessment.advice``: status and the decision tables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from shrimp.language import joined, say
from shrimp_book.charts.scatter_plots import regression
from shrimp_book.charts.series import HALF, note, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import decimals, estimate, in_sentence, probability
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.delay_difference import sentences
from shrimp_book.report.delay_difference.bridge import bridge_analysis
from shrimp_book.report.delay_difference.validation.layout import past_decisions
from shrimp_book.report.shared.sentences import no_advice
from shrimp_book.report.shared.status_sentences import NOUNS, definitions, stock_status
from shrimp_book.report.tables import DECISION_COLUMNS, Heading, decline_column, headed, lower_limit_note
from shrimp_book.studies.delay_difference.validation.steps import ValidationSteps

if TYPE_CHECKING:
    from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy


class Advice:
    """Status and next year's options. Members that need the model raise FitError if it failed.

    >>> assessment.advice.decisions(catches_t=[0, 500, 1000]).table
    """

    def __init__(self, assessment: DelayDifferenceStudy) -> None:
        self._assessment, self._options = assessment, assessment.settings.advice

    def refusal(self) -> str:
        """A paragraph on why there is no advice, which is empty if there is."""
        return "" if self._assessment.gives_advice else no_advice(self._assessment.fit())

    def definitions(self) -> str:
        """A sentence that defines the adopted reference points."""
        assessment = self._assessment
        return definitions(assessment.status(), self._options.lrp, self._options.usr, assessment.judged()[0])

    def status(self) -> Analysis:
        """The stock against its reference points."""
        assessment, status = self._assessment, self._assessment.status()
        series = assessment.series(status.quantity)
        axis = say("SSB (t)") if status.quantity == "ssb_t" else say("Total biomass (t)")
        parts = [
            stock_status(status),
            sentences.status_basis(assessment),
            sentences.removal(assessment),
            sentences.other_models(assessment),
        ]
        return Analysis(
            finding=joined(parts),
            table=series,
            chart=time_series(series, axis, levels={say("LRP"): status.lrp, say("USR"): status.usr}),
            legend=say(
                "It is {noun}, from {model}.",
                noun=NOUNS[status.quantity],
                model=in_sentence(assessment.fit().label),
            ),
        )

    def projection_basis(self) -> str:
        """A paragraph on what the projection assumes."""
        return sentences.projection_basis(self._assessment, self._assessment.projection())

    def decisions(self, catches_t: Sequence[float] | None = None) -> Analysis:
        """Total biomass after each catch, at average productivity. With logbooks it is the framework's table."""
        assessment, table = self._assessment, self._assessment.decision_table(catches_t)
        columns = DECISION_COLUMNS | decline_column(NOUNS[assessment.status_quantity])
        if table["p_exhausted"].any():
            columns["p_exhausted"] = (say("Chance exhausted"), probability)
        if assessment.data.has_dated_catch:
            columns["exploitation_pct"] = (say("Catch over what is left (%)"), decimals(1))
        current_t, is_on_ssb = (
            assessment.fit().estimate("biomass_t")[-1],
            assessment.status_quantity == "ssb_t",
        )
        note = (
            say("The chance of being below the LRP is that of SSB.")
            if is_on_ssb
            else self._lower_limit_note(table)
        )
        return Analysis(
            finding="" if assessment.data.has_dated_catch else assessment.outlook.timing(),
            table=headed(table, **(columns | self._framework_columns)),
            legend=joined([self._meaning(current_t), note]),
        )

    def ssb_decisions(self, catches_t: Sequence[float] | None = None) -> Analysis:
        """The same for spawning stock biomass."""
        assessment, table = self._assessment, self._assessment.ssb_decision_table(catches_t)
        rate = say("Female exploitation (%)")
        basis = say("Female exploitation is the females in the catch, by their mean share, over the SSB.")
        if assessment.data.has_dated_catch:
            rate, basis = (
                say("Female catch over what is left (%)"),
                say("The female catch is by its mean share."),
            )
        if table["female_exploitation_pct"].isna().all():
            basis = say("The female catch is unknown without samples of it.")
        columns: dict[str, Heading] = {
            "catch_t": say("Catch (t)"),
            "female_exploitation_pct": (rate, decimals(1)),
            "ssb_t": (say("SSB (t)"), estimate),
        }
        columns |= DECISION_COLUMNS | decline_column(NOUNS["ssb_t"]) | self._framework_columns
        return Analysis(
            table=headed(table, **columns),
            legend=joined([self._meaning(assessment.status().value), basis, self._lower_limit_note(table)]),
        )

    @property
    def _framework_columns(self) -> dict[str, Heading]:
        """What that table counts is not a decline from survey to survey, so it is not called one."""
        if not self._assessment.data.has_dated_catch:
            return {}
        return {"p_decline": (say("Chance under that of {year}", year=self._assessment.year), probability)}

    def _meaning(self, current_t: float) -> str:
        assessment = self._assessment
        values = {"amount": estimate(current_t), "year": assessment.year}
        if assessment.data.has_dated_catch:
            return say(
                "As in the framework, the whole catch of {next_year} is subtracted from the biomass projected for that "
                "year's survey, and what is left is compared with {amount} t in {year}. That overstates a fall, so "
                "the advice does not rest on this table.",
                next_year=assessment.year + 1,
                **values,
            )
        return say(
            "It is for the survey of {later}, at average productivity, and changes are from {amount} t in {year}.",
            later=assessment.future.judged_year,
            **values,
        )

    def _lower_limit_note(self, table: pd.DataFrame) -> str:
        return lower_limit_note(table["lower_t"], table["p_below_lrp"], self._assessment.status().lrp)

    def ssb_forecast(self) -> SsbForecast:
        """Next year's share of spawners, and how well the SSB table would have done in past years."""
        assessment = self._assessment
        forecast, fraction = (
            assessment.fraction_forecast(assessment.year),
            assessment.data.ssb_fraction[assessment.year],
        )
        parts = [
            say(
                "Males aged {age} or more are taken to be about to change sex.",
                age=assessment.settings.modes.maturing_age,
            ),
            sentences.fraction_forecast(forecast, fraction, assessment.year),
        ]
        left = note(say("Too few years for the regression"), width=HALF, height=170)
        if forecast.line:
            axes = (
                ("males_per_female", say("Maturing males per female")),
                ("change", say("Next change in the SSB fraction")),
            )
            left = regression(forecast.points, *axes, forecast.line, level=0, height=170)
        right, past = note(say("No hindcast without validation"), width=HALF, height=170), None
        if assessment.validation_checks(assessment.advice_model):
            past = ValidationSteps(assessment, assessment.advice_model).past_ssb_decisions
            said, found = past_decisions(past, "ssb_t")
            right = time_series(said, say("SSB (t)"), survey=found, width=HALF, height=170)
            parts.append(sentences.ssb_hindcast(past))
        return SsbForecast(
            finding=joined(parts), table=forecast.points, chart=panels([left, right]), hindcast=past
        )

    def bridge(self, previous: str | Path | None = None) -> Analysis:
        """From the last assessment to this one, a step at a time. ``previous`` is the folder of its build."""
        return bridge_analysis(self._assessment, previous)


@dataclass(frozen=True, kw_only=True, repr=False)
class SsbForecast(Analysis):
    hindcast: pd.DataFrame | None
    """What past SSB tables said, beside the next year's fit. None without validation."""
