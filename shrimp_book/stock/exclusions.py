"""What is left out of the tables: the surveys of ``exclude_years``, and indices that are too short to fit."""

from typing import Any

import numpy as np
import pandas as pd

from shrimp.language import say, say_count
from shrimp.production.indices import without_short
from shrimp.production.main_survey import is_survey
from shrimp_book.formats import year_ranges
from shrimp_book.stock.record import Notice
from shrimp_book.stock.settings import Settings

_SURVEY_TABLES = (
    *("tows", "index", "survey_samples", "survey_lengths", "belly_bag", "modal_ages", "survey_catches"),
    *("growth", "ssb_fraction", "published_numbers"),  # these are measured from a year's samples
    *("groundfish_tows", "crab_tows", "predators", "gear_tows"),
)
# A file in ``indicators`` with one of these names stands for what a survey measured.
_SURVEY_INDICATORS = (
    *("survey_biomass", "survey_ssb", "survey_recruits", "survey_cv", "age_2", "age_4"),
    *("transition_size", "maximum_size", "bottom_temperature"),
    *("predation", "former_predation", "specific_predators", "cod_recruits", "turbot_recruits"),
)
Tables = dict[str, pd.DataFrame]


def without_surveys(tables: Tables, settings: Settings) -> tuple[Tables, list[Notice]]:
    """A table that is left with no row is left out."""
    years, kept, found = settings.exclude_years, {}, set()
    for name, table in tables.items():
        if not (years and "year" in table):
            kept[name] = table
            continue
        is_excluded = table["year"].isin(years) & _is_surveyed(name, table, settings)
        found |= set(table["year"][is_excluded])
        kept[name] = _blanked(table, is_excluded) if name == "catch_survey" else table[~is_excluded]
    notices = []
    if found:
        text = say_count(
            "The survey of {years} is left out by the analyst's choice, and the catch is kept.",
            "The surveys of {years} are left out by the analyst's choice, and the catches are kept.",
            len(found),
            years=year_ranges(found),
        )
        notices.append(Notice("excluded-years", text, qualifies_status=True))
    if absent := set(years) - found:
        text = say("There is no survey of {years} for exclude_years to leave out.", years=year_ranges(absent))
        notices.append(Notice("nothing-excluded", text))
    return {name: table for name, table in kept.items() if len(table)}, notices


def without_short_indices(
    tables: Tables, files: dict[str, str], settings: Any, year: int
) -> tuple[Tables, list[Notice]]:
    """Only the catch-survey report fits them, and only to a catch history."""
    if not ({"indices", "catch_history"} <= tables.keys() and hasattr(settings, "inputs")):
        return tables, []
    first = tables["catch_history"]["year"].min()
    swept_area = settings.production.priors.in_tonnes(settings.inputs.swept_area)
    kept, notes = without_short(tables["indices"], first, year, swept_area, files["indices"])
    return tables | {"indices": kept}, [Notice("short-index", *note) for note in notes.items()]


def _is_surveyed(name: str, table: pd.DataFrame, settings: Settings) -> bool | np.ndarray:
    if name == "indices":  # a fishery's catch rate stays with its catch
        swept_area = getattr(getattr(settings, "inputs", None), "swept_area", None) or ()
        rows = table.reindex(columns=["index", "timing"]).itertuples(index=False)
        return np.array([is_survey(index, timing, swept_area) for index, timing in rows])
    return name in (*_SURVEY_TABLES, "catch_survey") or name.removeprefix("indicators/") in _SURVEY_INDICATORS


def _blanked(table: pd.DataFrame, rows: pd.Series) -> pd.DataFrame:
    """Its rows hold the catch too."""
    surveyed = table.columns.difference(["year", "catch_millions"])
    return table.assign(**{column: table[column].mask(rows) for column in surveyed})
