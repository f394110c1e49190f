"""What the catch-survey report asks of a stock folder: its settings, and its checks."""

import pandas as pd

from shrimp.advice.driver import DriverSettings
from shrimp.catch_survey.settings import CatchSurveyAdvice, Csa, Inputs, PerRecruit
from shrimp.errors import Problem
from shrimp.frames import stray_problems, stray_years
from shrimp.language import english
from shrimp.production.settings import Production
from shrimp_book.stock.catch_survey.tables import TABLES
from shrimp_book.stock.record import FolderRules
from shrimp_book.stock.settings import Settings


class CatchSurveySettings(Settings):
    inputs: Inputs = Inputs()
    model: Csa = Csa()
    production: Production = Production()
    driver: DriverSettings | None = None
    per_recruit: PerRecruit = PerRecruit()
    advice: CatchSurveyAdvice = CatchSurveyAdvice()


def _year_problems(tables: dict[str, pd.DataFrame], files: dict[str, str], *_: object) -> list[Problem]:
    """Every model runs from the first year of its table, and needs each year after it."""
    unbroken = [] if "catch_survey" in tables else ["survey_catches"]
    unbroken += ["catch_history"] if {"indices", "index"} & tables.keys() else []
    strays = {files[name]: stray_years(tables[name]["year"]) for name in unbroken if name in tables}
    return [one for file, years in strays.items() for one in stray_problems(file, years)]


RULES = FolderRules(
    CatchSurveySettings,
    TABLES,
    surveys=("catch_survey", "survey_catches", "indices", "index"),
    year_problems=_year_problems,
    catchability=lambda settings: None,  # its indices need not be in tonnes
)
MODEL_NEEDS = {
    "csa": english("catch_survey.csv or survey_catches.csv"),
    "production": english("indices.csv and catch_history.csv"),
    "state-space": english("indices.csv and catch_history.csv"),
}
