"""Whether a predator has risen so far that the model should be evaluated again."""

from collections.abc import Iterator

import pandas as pd

from shrimp.errors import Unavailable
from shrimp.language import english, joined, say
from shrimp.spatial_production import PatchFit
from shrimp.spatial_production.effects import predator_rises
from shrimp_book.formats import estimate, literal, percent, signed_percent
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.cautions import Caution
from shrimp_book.report.spatial_production.names import area_name, label, noun, title
from shrimp_book.report.tables import headed


def presented(fit: PatchFit) -> Analysis:
    if (rises := predator_rises(fit)).empty:
        raise Unavailable(say("no predator of the forecasting model has an earlier year to compare with"))
    table = headed(
        rises.assign(predator=rises["predator"].map(label), region=rises["region"].map(title)),
        predator=say("Predator"),
        region=say("Area"),
        base_year=(say("Base year"), str),
        base_kg_km2=(say("Then (kg/km²)"), estimate),
        kg_km2=(say("Now (kg/km²)"), estimate),
        change=(say("Change"), signed_percent),
    )
    return Analysis(finding=literal(_finding(rises)), table=table)


def cautions(fit: PatchFit) -> Iterator[Caution]:
    if (rises := predator_rises(fit))["triggered"].any():
        yield Caution("predator-rise", _finding(rises))


def _finding(rises: pd.DataFrame) -> str:
    """Plain text, of the predator and area that rose most."""
    worst = rises.loc[rises["change"].idxmax()]
    if worst["change"] > 0:
        words = english("The density of {predator} in {area} is {size} above that of {year}.")
    else:
        words = english("The density of {predator} in {area} is {size} below that of {year}.")
    area = area_name(worst["region"]) if worst["region"] else say("the whole stock area")
    size = percent(abs(worst["change"]))
    level = say(words, predator=noun(worst["predator"]), area=area, size=size, year=worst["base_year"])
    if worst["triggered"]:
        call = say(
            "A rise of more than half calls for the model to be evaluated again before its forecast is used."
        )
        return joined([level, call])
    return say(
        "No predator has risen by more than half in any area. {level} That is the nearest to it.", level=level
    )
