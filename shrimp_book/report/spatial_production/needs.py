"""What each ``needs-`` tag of this report's chapters asks of the stock folder."""

from functools import partial

from shrimp.language import english
from shrimp_book.report.shared.needs import ADVICE, Need, table_need
from shrimp_book.studies.spatial_production.study import SpatialProductionStudy


def _uses(kind: str, study: SpatialProductionStudy) -> bool:
    """Whether any model has a predictor of this kind."""
    model = study.settings.model
    named = {"nao": "nao", "winter_nao": "nao", "temperature": "temperature", "recruitment": "recruitment"}
    return kind in {
        "predators" if study.is_predator(name) else named.get(name, "plankton")
        for name in (*model.predictors, *model.other_predictors)
    }


_KINDS = ("predators", "temperature", "nao", "plankton", "recruitment")
_OLD_RECORDS = ("diets", "historic_tows", "gear_tows", "early_tows")
NEEDS: dict[str, Need] = {
    "advice": ADVICE,
    "survey-check": Need(lambda a: any(check.name == "survey" for check in a.fit().checks)),
    "forecast": Need(lambda a: a.has_forecast),
    "areas": Need(lambda a: len(a.regions) > 1),
    "catch": Need(
        lambda a: a.has_catches,
        english("Catch options"),
        english("reported_catch.csv, without 'model.catch: none'"),
    ),
    "fishable": Need(
        lambda a: a.data.tows["fishable_kg_km2"].notna().any(),
        english("Fishable biomass"),
        english("survey_samples.csv and biology.fishable_min_mm"),
    ),
    "predictors": Need(
        lambda a: bool(a.settings.model.predictors + a.settings.model.other_predictors),
        english("Predictors"),
        english("model.predictors in stock.yml"),
    ),
    **{name: Need(partial(_uses, name)) for name in _KINDS},
    "forecast-predators": Need(lambda a: any(map(a.is_predator, a.settings.model.predictors))),
    "capacity-scenarios": Need(lambda a: a.results.capacity_sensitivity().chart is not None),
    "early-tows": table_need("early_tows", english("Carrying capacity before the survey")),
    "diets": table_need("diets", english("Biomass from diets")),
    "historic-tows": table_need("historic_tows", english("Older trawls")),
    "gear-tows": table_need("gear_tows", english("The change of gear")),
    "history": Need(lambda a: a.gives_advice and any(map(a.stock.has, _OLD_RECORDS))),
}
