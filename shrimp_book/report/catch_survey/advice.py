"""Stock status and catch advice."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from shrimp.inference.result import require_converged
from shrimp.language import english, joined, say
from shrimp.production import choice
from shrimp_book.charts.series import catch_and_tac, time_series
from shrimp_book.formats import estimate, probability
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.catch_survey import sentences
from shrimp_book.report.catch_survey.dynamics import in_millions
from shrimp_book.report.shared import status_sentences
from shrimp_book.report.shared.sentences import latest
from shrimp_book.report.tables import DECISION_COLUMNS, USR_COLUMN, decline_column, headed, lower_limit_note

if TYPE_CHECKING:
    from shrimp_book.assessment.catch_survey import CatchSurvey

_MODEL_NAMES = {
    "csa": english("the Collie-Sissenwine analysis"),
    "production": english("the surplus production model without process error"),
    "state-space": english("the state-space production model"),
}


class Advice:
    """What the model behind the advice says of the stock. If its fit failed, those that need it raise FitError.

    >>> Assessment("gulf-of-maine").advice.status()
    """

    def __init__(self, assessment: CatchSurvey) -> None:
        self._assessment = assessment

    def status(self) -> Analysis:
        """Stock size against the reference points, with 80% limits."""
        status = self._assessment.status()
        _, axis, unit = sentences.size_words(self._assessment)
        size = self._assessment.series(status.quantity)
        return Analysis(
            finding=status_sentences.stock_status(status, unit, "80%"),
            table=headed(size, year=say("Year"), estimate=axis, lower=say("Lower"), upper=say("Upper")),
            chart=time_series(size, axis, levels={say("LRP"): status.lrp, say("USR"): status.usr}),
        )

    def model(self) -> str:
        """Which model gives the advice, and why."""
        assessment = self._assessment
        if not assessment.gives_advice:
            return ""
        if assessment.settings.advice.model:
            reason = say("it was chosen for this stock")
        elif assessment.advice_model == "csa":
            reason = say("it follows the recruits, which a production model cannot")
        else:
            reason = choice.choose(assessment.fit("production"), assessment.fit("state-space"))[1]
        return say(
            "The advice is from {model}, because {reason}.",
            model=_MODEL_NAMES[assessment.advice_model],
            reason=reason,
        )

    def catch(self) -> Analysis:
        """The history of the catch, which needs no model."""
        table, unit = sentences.catches(self._assessment)
        finding = latest(
            say("the catch"),
            table.rename(columns={"catch_t": "estimate"}),
            " t" if unit == "t" else " million",
            is_exact=True,
        )
        return Analysis(finding=finding, table=table, chart=catch_and_tac(table, height=150, unit=unit))

    def fishing(self) -> str:
        """The latest fishing mortality against any reference rates."""
        require_converged(self._assessment.fit())
        return sentences.fishing(self._assessment)

    def decisions(self, catches_t: Sequence[float] | None = None) -> Analysis:
        """The stock at the survey after each catch. Catches are in millions if the stock has no weights."""
        assessment, future = self._assessment, self._assessment.ahead
        table, axis = assessment.decision_table(catches_t), sentences.size_words(assessment)[1]
        columns = (
            DECISION_COLUMNS
            | USR_COLUMN
            | ({"p_exhausted": (say("Chance exhausted"), probability)} if table["p_exhausted"].any() else {})
        )
        if future.is_in_numbers:
            columns |= {"catch_t": say("Catch (millions)"), "biomass_t": (axis, estimate)}
            columns |= {"lower_t": (say("Lower"), estimate), "upper_t": (say("Upper"), estimate)}
        noun, status = status_sentences.NOUNS[assessment.status_quantity], assessment.status()
        note = lower_limit_note(table["status_lower"], table["p_below_lrp"], status.lrp)
        table = headed(table, **(columns | decline_column(noun)))
        legend = say(
            "Median {noun} in {year} and its 95% interval under each catch, at average productivity.",
            noun=noun,
            year=assessment.future.judged_year,
        )
        return Analysis(
            finding=joined(
                [assessment.outlook.timing(), future.known_catch(), future.notes(), future.conversion()]
            ),
            table=in_millions(table) if future.is_in_numbers else table,
            legend=joined([legend, note]),
        )
