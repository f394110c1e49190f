"""The methods, by the name that ``report`` has in ``stock.yml``."""

from pathlib import Path

from shrimp.errors import InputError, Problem
from shrimp.methods.base import Assessment
from shrimp.methods.catch_survey.assessment import CatchSurvey
from shrimp.methods.delay_difference.assessment import DelayDifference
from shrimp.methods.spatial_production.assessment import SpatialProduction
from shrimp.methods.survey_index.assessment import SurveyIndex
from shrimp.stock.schemas import SHARED_TABLES
from shrimp.stock.settings import DEFAULT_REPORT
from shrimp.stock.yaml_file import peek

METHODS: dict[str, type[Assessment]] = {
    "delay-difference": DelayDifference,
    "survey-index": SurveyIndex,
    "spatial-production": SpatialProduction,
    "catch-survey": CatchSurvey,
}
# One folder can hold the tables of several methods, so every method reads and checks them all.
SCHEMAS = SHARED_TABLES | {
    name: schema for method in METHODS.values() for name, schema in method.folder_rules.tables.items()
}


def method_of(folder: Path) -> type[Assessment]:
    """The one that the folder names. Any other fault in its settings is left for the reader to describe."""
    report = str(peek(folder / "stock.yml", "report") or DEFAULT_REPORT)
    if report not in METHODS:
        cause = f"'report' is '{report}', which is not a method"
        raise InputError(Problem("stock.yml", cause, f"use one of {', '.join(METHODS)}"))
    return METHODS[report]
