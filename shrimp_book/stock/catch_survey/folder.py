"""What the catch-survey report asks of a stock folder: its settings, and its checks."""

from shrimp.advice.driver import DriverSettings
from shrimp.catch_survey.settings import CatchSurveyAdvice, Csa, Inputs, PerRecruit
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


RULES = FolderRules(
    CatchSurveySettings,
    TABLES,
    surveys=("catch_survey", "survey_catches", "indices", "index"),
    catchability=lambda settings: None,  # its indices need not be in tonnes
)
MODEL_NEEDS = {
    "csa": english("catch_survey.csv or survey_catches.csv"),
    "production": english("indices.csv and catch_history.csv"),
    "state-space": english("indices.csv and catch_history.csv"),
}
