"""What this report calls its areas, predictors and patches."""

import pandas as pd

from shrimp.language import own_words, say, say_for
from shrimp.spatial_production.data import short_name
from shrimp.spatial_production.model import SHRIMP
from shrimp_book.formats import capitalised
from shrimp_book.studies.spatial_production.study import SpatialProductionStudy


def title(region: str) -> str:
    return own_words(region) if region else say("Whole stock")


def area_name(region: str) -> str:
    return say_for("a management area, with its article", "{name}", name=own_words(region))


def noun(name: str) -> str:
    """A predictor in a sentence. French gives it no article, since the analyst's own words have none."""
    known = {
        SHRIMP: say_for("a predictor, without an article", "shrimp density"),
        "nao": say_for("a predictor, without an article", "the NAO"),
        "winter_nao": say_for("a predictor, without an article", "the winter NAO"),
    }
    return known.get(name) or short_name(name)


def label(name: str) -> str:
    return {"nao": say("NAO"), "winter_nao": say("Winter NAO")}.get(name) or capitalised(noun(name))


def by_patch(study: SpatialProductionStudy, values: pd.DataFrame) -> pd.DataFrame:
    named = values.set_axis(study.data.patches.table["patch"].rename("knot"), axis=1).dropna(how="all")
    return named.stack().reset_index(name="value")
