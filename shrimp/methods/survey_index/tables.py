"""The tables that only this report reads, and what it asks of a stock folder."""

from dataclasses import replace

from shrimp.methods.survey_index.settings import SurveyIndexSettings
from shrimp.stock.record import FolderRules
from shrimp.stock.schemas import AREA, DEPTH, POSITION, STRATUM, Schema

TABLES = {
    "grid": Schema(
        "The cells that a spatiotemporal index is summed over. Replaces the grid made from polygons and depths.",
        (*POSITION, DEPTH.optional(), AREA, replace(STRATUM, meaning="Sub-area").optional()),
        max_rows=2_000_000,
    ),
    "depths": Schema("Soundings over the survey area, such as a bathymetry grid.", (*POSITION, DEPTH)),
}

RULES = FolderRules(SurveyIndexSettings, TABLES, surveys=("tows",))
