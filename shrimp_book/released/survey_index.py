"""What only released survey-index chapters call."""

from typing import Any

import pandas as pd

from shrimp_book.formats import number
from shrimp_book.report.survey_index.advice import years_below


def structure(assessment: Any) -> str:
    return assessment.results.model().finding


def multiple(multiples: pd.DataFrame) -> str:
    lower, upper = (number(multiples[name].iloc[-1], 2) for name in ("lower", "upper"))
    return f"As a multiple of the LRP, the 95% interval is {lower} to {upper}. {years_below(multiples)}"
