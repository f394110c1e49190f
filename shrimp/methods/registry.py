"""The methods, by the name that ``report`` has in ``stock.yml``."""

from collections.abc import Iterator, Mapping
from importlib import import_module
from pathlib import Path

from shrimp.errors import InputError, Problem
from shrimp.methods.base import Assessment
from shrimp.stock.schemas import SHARED_TABLES
from shrimp.stock.settings import DEFAULT_REPORT
from shrimp.stock.yaml_file import peek

# Each package has its class in ``assessment``, and its folder's RULES in ``tables``.
_HOMES = {
    "delay-difference": ("shrimp.methods.delay_difference", "DelayDifference"),
    "survey-index": ("shrimp.methods.survey_index", "SurveyIndex"),
    "spatial-production": ("shrimp.methods.spatial_production", "SpatialProduction"),
    "catch-survey": ("shrimp.methods.catch_survey", "CatchSurvey"),
}


class _Methods(Mapping[str, type[Assessment]]):
    """Each is imported when it is asked for, since a command needs only one."""

    def __getitem__(self, report: str) -> type[Assessment]:
        package, name = _HOMES[report]
        return getattr(import_module(f"{package}.assessment"), name)

    def __iter__(self) -> Iterator[str]:
        return iter(_HOMES)

    def __len__(self) -> int:
        return len(_HOMES)


METHODS = _Methods()
# One folder can hold the tables of several methods, so every method reads and checks them all.
SCHEMAS = SHARED_TABLES | {
    name: schema
    for package, _ in _HOMES.values()
    for name, schema in import_module(f"{package}.tables").RULES.tables.items()
}


def method_of(folder: Path) -> type[Assessment]:
    """The one that the folder names. Any other fault in its settings is left for the reader to describe."""
    report = str(peek(folder / "stock.yml", "report") or DEFAULT_REPORT)
    if report not in METHODS:
        cause = f"'report' is '{report}', which is not a method"
        raise InputError(Problem("stock.yml", cause, f"use one of {', '.join(METHODS)}"))
    return METHODS[report]
