"""Stock status and catch advice."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from shrimp.inference.result import by_year, require_converged
from shrimp.language import english, joined, say
from shrimp.production.fitting import choose
from shrimp_book.charts.series import catch_and_tac, time_series
from shrimp_book.formats import estimate, probability
from shrimp_book.report.analysis import Analyses, Analysis
from shrimp_book.report.catch_survey import outlook
from shrimp_book.report.catch_survey.reference_points import fishing, size_words
from shrimp_book.report.shared import decisions, status_sentences
from shrimp_book.report.shared.sentences import latest
from shrimp_book.report.shared.status_sentences import NOUNS
from shrimp_book.report.tables import DECISION_COLUMNS, USR_COLUMN, decline_column, headed, lower_limit_note
from shrimp_book.studies.catch_survey.study import CatchSurveyStudy

_MODEL_NAMES = {
    "csa": english("the Collie-Sissenwine analysis"),
    "production": english("the surplus production model without process error"),
    "state-space": english("the state-space production model"),
}
_REASONS = {
    "aspic failed": english("the model without process error failed its checks"),
    "state-space failed": english("the state-space model failed its checks"),
    "aspic strays": english("it follows the survey, from which the model without process error strays"),
    "agree": english(
        "it passed its checks, needs no priors, and gives much the status that the state-space model does"
    ),
    "disagree": english(
        "the two disagree, with the last biomass at {theirs:.2f} times that at MSY with process error and "
        "{ours:.2f} without, and only the state-space model allows for changes that the catch did not cause"
    ),
    "no scatter": english("it follows the indices too closely to leave room for process error"),
}


class Advice(Analyses[CatchSurveyStudy]):
    """What the model behind the advice says of the stock. If its fit failed, those that need it raise FitError.

    >>> Assessment("gulf-of-maine").advice.status()
    """

    def status(self) -> Analysis:
        """Stock size against the reference points, with 80% limits."""
        status = self._study.status()
        _, axis, unit = size_words(self._study)
        size = self._study.series(status.quantity)
        return Analysis(
            finding=status_sentences.stock_status(status, unit, "80%"),
            table=headed(size, year=say("Year"), estimate=axis, lower=say("Lower"), upper=say("Upper")),
            chart=time_series(size, axis, levels={say("LRP"): status.lrp, say("USR"): status.usr}),
        )

    def model(self) -> str:
        """Which model gives the advice, and why."""
        study = self._study
        if not study.gives_advice:
            return ""
        if study.settings.advice.model:
            reason = say("it was chosen for this stock")
        elif study.advice_model == "csa":
            reason = say("it follows the recruits, which a production model cannot")
        else:
            fits = study.fit("production"), study.fit("state-space")
            ours, theirs = (by_year(fit, "b_over_bmsy").get(study.year) for fit in fits)
            reason = say(_REASONS[choose(*fits)[1]], ours=ours, theirs=theirs)
        model = _MODEL_NAMES[study.advice_model]
        return say("The advice is from {model}, because {reason}.", model=model, reason=reason)

    def catch(self) -> Analysis:
        """The history of the catch, which needs no model."""
        table, unit = catches(self._study)
        yearly = table.rename(columns={"catch_t": "estimate"})
        finding = latest(say("the catch"), yearly, " t" if unit == "t" else " million", is_exact=True)
        return Analysis(finding=finding, table=table, chart=catch_and_tac(table, height=150, unit=unit))

    def fishing(self) -> str:
        """The latest fishing mortality against any reference rates."""
        require_converged(self._study.fit())
        return fishing(self._study)

    def decisions(
        self, catches_t: Sequence[float] | None = None, *, of: pd.DataFrame | None = None
    ) -> Analysis:
        """The stock at the survey after each catch. Catches are in millions if the stock has no weights.

        ``of`` is a result of the assessment's ``decision_table``, to present in place of the usual one.
        """
        study, axis = self._study, size_words(self._study)[1]
        table = study.decision_table(catches_t) if of is None else of
        columns = DECISION_COLUMNS | USR_COLUMN
        if table["p_exhausted"].any():
            columns |= {"p_exhausted": (say("Chance exhausted"), probability)}
        if study.is_in_numbers:
            columns |= {"catch_t": say("Catch (millions)"), "biomass_t": (axis, estimate)}
            columns |= {"lower_t": (say("Lower"), estimate), "upper_t": (say("Upper"), estimate)}
        noun, status = NOUNS[study.status_quantity], study.status()
        note = lower_limit_note(table["status_lower"], table["p_below_lrp"], status.lrp)
        table = headed(table, **(columns | decline_column(noun)))
        legend = say(
            "Median {noun} in {year} and its 95% interval under each catch, at average productivity.",
            noun=noun,
            year=study.future.judged_year,
        )
        notes = [outlook.known_catch(study), outlook.notes(study), outlook.conversion(study)]
        return Analysis(
            finding=joined([decisions.timing(study.future), *notes]),
            table=outlook.in_millions(table) if study.is_in_numbers else table,
            legend=joined([legend, note]),
        )


def catches(study: CatchSurveyStudy) -> tuple[pd.DataFrame, str]:
    if study.stock.has("catch_history"):
        return study.official_catch, "t"
    numbers = study.data.catch_survey.rename(columns={"catch_millions": "catch_t"})
    return numbers[["year", "catch_t"]].assign(tac_t=np.nan), "millions"
