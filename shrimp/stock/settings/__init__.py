"""``stock.yml``: every choice that an assessment makes for its own stock."""

from pathlib import Path

from shrimp.stock.settings.catch_survey import CatchSurveySettings
from shrimp.stock.settings.common import Settings
from shrimp.stock.settings.delay_difference import DelayDifferenceSettings
from shrimp.stock.settings.spatial_production import SpatialProductionSettings
from shrimp.stock.settings.survey_index import SurveyIndexSettings
from shrimp.stock.yaml_file import peek, read_yaml

REPORTS: dict[str, type[Settings]] = {
    "delay-difference": DelayDifferenceSettings,
    "survey-index": SurveyIndexSettings,
    "spatial-production": SpatialProductionSettings,
    "catch-survey": CatchSurveySettings,
}


def report_of(path: Path) -> str:
    """The report that a settings file names. Any fault in the file is left for ``read_settings`` to describe."""
    report = str(peek(path, "report"))
    return report if report in REPORTS else "delay-difference"


def read_settings(path: Path) -> Settings:
    return read_yaml(path, REPORTS[report_of(path)])
