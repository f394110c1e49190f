"""What each ``needs-`` tag of this report's chapters asks of the stock folder."""

from shrimp.language import english
from shrimp_book.report.shared.needs import ADVICE, Need, table_need
from shrimp_book.report.survey_index.red_flags import predator_series

NEEDS: dict[str, Need] = {
    "advice": ADVICE,
    "spatial-model": Need(lambda a: not a.data.is_design_based),
    "positions": Need(lambda a: "x_km" in a.data.tows),
    "filled-strata": Need(lambda a: a.data.coverage["in_filled_strata"].any()),
    "depth-term": Need(lambda a: a.settings.model.depth != "none"),
    "refits": Need(
        lambda a: a.data.is_design_based or a.settings.validation.run,
        english("Retrospectives and sensitivity"),
        english("validation.run in stock.yml"),
    ),
    "survey-check": Need(lambda a: any(check.name == "survey" for check in a.fit().checks)),
    "catch": table_need("catch_history", english("Catch and exploitation")),
    "eggs": Need(
        lambda a: "eggs_km2" in a.data.tows,
        english("Egg production"),
        english("eggs_km2 in tows.csv, or red_flags.fecundity and survey_samples.csv"),
    ),
    "predators": Need(
        lambda a: bool(a.settings.red_flags.predators),
        english("Potential predators"),
        english("red_flags.predators in stock.yml"),
    ),
    "sub-areas": Need(
        lambda a: bool(a.data.sub_areas),
        english("Indices by sub-area"),
        english("strata.geojson or stratum in grid.csv, and for a design-based index red_flags.sub_areas"),
    ),
    "red-flags": Need(
        lambda a: a.gives_advice and any(NEEDS[name].is_met(a) for name in ("eggs", "predators", "sub-areas"))
    ),
    "flag-series": Need(lambda a: a.gives_advice and a.flags[0]),
    "predator-series": Need(lambda a: a.gives_advice and predator_series(a)),
}
