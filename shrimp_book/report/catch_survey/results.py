"""The Collie-Sissenwine analysis, as a chapter shows it."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from shrimp.inference.result import require_converged
from shrimp.language import joined, say, say_for
from shrimp_book.charts.series import HALF, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import decimals
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.catch_survey import sentences
from shrimp_book.report.shared.sentences import no_advice, verdict
from shrimp_book.report.tables import findings, headed

if TYPE_CHECKING:
    from shrimp_book.assessment.catch_survey import CatchSurvey

_panel = partial(time_series, width=HALF, height=135)


class Results:
    """The Collie-Sissenwine analysis. Asking for the estimates of a failed fit raises FitError.

    >>> Assessment("gulf-of-maine").results.recent_f(years=5)
    """

    def __init__(self, assessment: CatchSurvey) -> None:
        self._assessment = assessment

    def model(self) -> Analysis:
        """What is assumed, and a chart of the two indices with the fit, if that passed its checks."""
        fit, table = self._assessment.fit("csa"), self._assessment.data.catch_survey
        charts = [
            _panel(
                fit.series(name) if fit.converged else {},
                title,
                survey=table.rename(columns={name: "estimate"}),
            )
            for name, title in (
                ("recruit_index", say("Recruit index")),
                ("postrecruit_index", say("Post-recruit index")),
            )
        ]
        legend = (
            say("Lines are the fit, with 80% limits.")
            if fit.converged
            else say("The fit failed, and is not drawn.")
        )
        return Analysis(finding=sentences.csa_settings(self._assessment), chart=panels(charts), legend=legend)

    def checks(self) -> Analysis:
        """Whether the fit can be trusted, with a row for each check."""
        fit = self._assessment.fit("csa")
        stops_advice = not fit.converged and self._assessment.advice_model == "csa"
        return Analysis(finding=no_advice(fit) if stops_advice else verdict(fit), table=findings(fit))

    def estimates(self) -> Analysis:
        """Numbers in millions, any biomass in tonnes, and fishing mortality, by year."""
        fit = self._assessment.fit("csa")
        require_converged(fit)
        table, columns = sentences.csa_table(fit)
        numbers = {say_for("shrimp", "All"): fit.series("abundance"), say("Recruits"): fit.series("recruits")}
        rates = {say("Log ratio"): fit.series("f"), say("Harvest rate"): fit.series("f_harvest")}
        return Analysis(
            finding=joined([sentences.csa_results(self._assessment), sentences.negative_f(fit)], "\n\n"),
            table=headed(table, **columns),
            chart=panels([_panel(numbers, say("Millions")), _panel(rates, "F", ribbons=1)]),
        )

    def recent_f(self, years: int = 3) -> pd.DataFrame:
        """Percentiles of the bootstraps' F by the log ratio, over the last one to ``years`` years."""
        require_converged(self._assessment.fit("csa"))
        return headed(
            sentences.with_year_spans(self._assessment.mean_f(years)),
            years=say("Years"),
            method=say("Bootstraps"),
            lower=(say("10th percentile"), decimals(2)),
            median=(say("Median"), decimals(2)),
            upper=(say("90th percentile"), decimals(2)),
        )
