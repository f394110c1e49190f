"""Stock status, and the catch."""

from typing import Any

import pandas as pd

from shrimp.language import joined, say
from shrimp.survey_index.data import data_of
from shrimp.survey_index.reference_points import IndexStatus
from shrimp_book.charts.series import time_series
from shrimp_book.formats import year_ranges
from shrimp_book.report.analysis import Analyses, Analysis
from shrimp_book.report.shared.briefing import catch_by_year
from shrimp_book.report.shared.sentences import no_advice
from shrimp_book.report.shared.status_sentences import stock_status
from shrimp_book.report.survey_index.survey import MISSED, missed_legend
from shrimp_book.report.tables import headed
from shrimp_book.studies.survey_index.study import SurveyIndexStudy


class Advice(Analyses[SurveyIndexStudy]):
    """What the index says of the stock. If the fit failed, ``status`` raises FitError.

    >>> Assessment("striped-shrimp").advice.status()
    """

    def status(self, *, of: IndexStatus | None = None) -> Analysis:
        """Each year's index as a multiple of the LRP, with 95% intervals. ``of`` is from ``survey_index.status``."""
        return against_lrp(of or self._study.status())

    def refusal(self) -> str:
        """Why there is no advice. It is empty if the fit passed its checks."""
        return "" if self._study.gives_advice else no_advice(self._study.fit())

    def catch(self) -> Analysis:
        """The catch and any TAC by year, which need no model."""
        return catch_by_year(self._study.official_catch)


def against_lrp(status: IndexStatus, **layout: Any) -> Analysis:
    data, multiples, title = data_of(status.fit), status.times_lrp(), say("Times the LRP")
    return Analysis(
        finding=joined([stock_status(status), years_below(data.covered(multiples))]),
        table=headed(multiples, year=say("Year"), estimate=title, lower=say("Lower"), upper=say("Upper")),
        chart=time_series(
            multiples, title, survey=data.missed(multiples), names=MISSED, levels={say("LRP"): 1}, **layout
        ),
        legend=missed_legend(data),
    )


def years_below(multiples: pd.DataFrame) -> str:
    below = multiples["year"][multiples["estimate"] < 1]
    if below.empty:
        return say("No year's estimate is below the LRP.")
    return say("The estimate was below the LRP in {years}.", years=year_ranges(below))
