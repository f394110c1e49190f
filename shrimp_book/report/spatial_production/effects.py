"""The effect of each predictor, each patch's own coefficients, and whether a predator has outgrown the model."""

from collections.abc import Iterator

import pandas as pd

from shrimp.errors import Unavailable
from shrimp.inference.result import require_converged
from shrimp.language import english, joined, say, say_count, say_for
from shrimp.spatial_production import PatchFit, effects
from shrimp_book.charts import maps
from shrimp_book.charts.theme import panels
from shrimp_book.formats import decimals, estimate, listed, literal, number, percent, signed_percent
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.cautions import Caution, Stake
from shrimp_book.report.spatial_production.names import area_name, label, noun, title
from shrimp_book.report.tables import headed


def presented(fit: PatchFit) -> Analysis:
    require_converged(fit)
    table = effects.slopes(fit)
    table.insert(1, "label", [label(name) for name in table["name"]])
    table = headed(
        table,
        label=say("Predictor"),
        estimate=(say("Slope"), number),
        se=(say("SE"), number),
        typical=(say("Effect of one SD"), decimals(3)),
    )
    return Analysis(finding=finding(fit), table=table)


def finding(fit: PatchFit) -> str:
    signs, clauses = effects.clear_signs(fit), list[str]()
    for sign, words in (
        (-1, english("{production} falls with a rise in {predictors}")),
        (1, english("{production} grows with a rise in {predictors}")),
        (0, english("{production} shows no clear effect of {predictors}")),
    ):
        if names := [literal(noun(name)) for name in signs.index[signs == sign]]:
            subject = say_for("production", "it") if clauses else say_for("as a subject", "Production")
            # Translators: the names have no article, so give them a noun to lean on.
            predictors = say_count("{names}", "{names}", len(names), names=listed(names))
            clauses.append(say(words, production=subject, predictors=predictors))
    return joined([joined(clauses, "; "), "."], "")


def coefficient_maps(fit: PatchFit, crs: str | None) -> Analysis:
    require_converged(fit)
    table, outlines = effects.by_patch(fit), fit.data.patches.outlines
    # Rounded, or a slope that is the same everywhere would be mapped by its last digits.
    shown = table.round(3).assign(knot=table["patch"])
    crowding_unit = say("Change in production for each t/km² of shrimp")
    charts = [
        maps.knot_maps(outlines, shown.assign(year=name), column, unit, "linear", crs=crs, noun=say("Patch"))
        for column, name, unit in (
            ("growth_rate", say("Growth rate"), say("Production at low density, per year")),
            ("slope_per_t_km2", say("Effect of crowding"), crowding_unit),
        )
    ]
    return Analysis(table=table, chart=panels(charts))


def predator_trigger(fit: PatchFit) -> Analysis:
    if (rises := effects.predator_rises(fit)).empty:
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
    return Analysis(finding=literal(_trigger_in_words(rises)), table=table)


def trigger_cautions(fit: PatchFit) -> Iterator[Caution]:
    if (rises := effects.predator_rises(fit))["triggered"].any():
        stake = Stake(
            say("A predator has risen beyond the level at which the model was reviewed"), "riskier", 0.6
        )
        need = say("Evaluate the model again at the predators' new levels, before its forecast is used.")
        yield Caution("predator-rise", _trigger_in_words(rises), stake, need)


def _trigger_in_words(rises: pd.DataFrame) -> str:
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
