"""What the survey-index report asks of a stock folder: its settings, and its checks."""

from shrimp.survey_index.settings import IndexAdvice, IndexModel, IndexValidation, RedFlags
from shrimp_book.stock.record import FolderRules
from shrimp_book.stock.settings import Settings
from shrimp_book.stock.survey_index.tables import TABLES


class SurveyIndexSettings(Settings):
    model: IndexModel = IndexModel()
    advice: IndexAdvice = IndexAdvice()
    red_flags: RedFlags = RedFlags()
    validation: IndexValidation = IndexValidation()


RULES = FolderRules(SurveyIndexSettings, TABLES, surveys=("tows",))
