"""What this report calls its areas, predictors and patches."""

import pandas as pd

from shrimp.language import own_words, say, say_for
from shrimp.spatial_production.data import short_name
from shrimp.spatial_production.model import SHRIMP
from shrimp_book.charts.maps import knot_maps
from shrimp_book.charts.theme import Chart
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


def patch_maps(study: SpatialProductionStudy, rows: pd.DataFrame, key: str) -> Chart:
    """A map for each year of the ``rows`` that ``by_patch`` gives."""
    patches, stock = study.data.patches, study.stock
    rows = rows.assign(stratum=rows["knot"].map(patches.table.set_index("patch")["stratum"]))
    return knot_maps(
        patches.outlines, rows, "value", key, crs=stock.crs, strata=stock.polygons, noun=say("Patch")
    )
