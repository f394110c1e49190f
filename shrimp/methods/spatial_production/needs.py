"""What each ``needs-`` tag of this report's chapters asks of the stock folder."""

from shrimp.page.needs import ADVICE, Need, table_need

NEEDS: dict[str, Need] = {
    "advice": ADVICE,
    "survey-check": Need(lambda a: any(check.name == "survey" for check in a.fit().checks)),
    "forecast": Need(lambda a: a.has_forecast),
    "areas": Need(lambda a: len(a.regions) > 1),
    "catch": Need(
        lambda a: a.settings.model.catch != "none",
        "Catch options",
        "reported_catch.csv, without 'model.catch: none'",
    ),
    "fishable": Need(
        lambda a: a.data.tows["fishable_kg_km2"].notna().any(),
        "Fishable biomass",
        "survey_samples.csv and biology.fishable_min_mm",
    ),
    "predictors": Need(
        lambda a: bool(a.settings.model.predictors + a.settings.model.other_predictors),
        "Predictors",
        "model.predictors in stock.yml",
    ),
    "diets": table_need("diets", "Biomass from diets"),
    "historic-tows": table_need("historic_tows", "Older trawls"),
    "gear-tows": table_need("gear_tows", "The change of gear"),
    "history": Need(
        lambda a: a.gives_advice and any(map(a.stock.has, ("diets", "historic_tows", "gear_tows")))
    ),
}
