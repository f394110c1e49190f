"""What this report brings to the discussion."""

from shrimp.advice import budget
from shrimp.language import say
from shrimp.spatial_production.fitting import quantity_in
from shrimp_book.report.shared.discussion import Evidence
from shrimp_book.report.shared.trends import by_year
from shrimp_book.report.spatial_production.names import area_name
from shrimp_book.studies.spatial_production.study import SpatialProductionStudy


def evidence(study: SpatialProductionStudy) -> Evidence:
    # A year's catch comes before its survey.
    catch_t = study.official_catch.set_index("year")["catch_t"].rename(lambda year: year - 1)
    lrp_reason = say(
        "That is the form of limit in use for Northern Shrimp off Newfoundland and Labrador, where the mean is of a "
        "productive period."
    )
    return Evidence(
        model_reason=say(
            "The spatial model is used because it lets productivity differ between places and follow the ecosystem, "
            "which a model of the stock as one pool cannot."
        ),
        lrp_reason=lrp_reason if study.has_default_lrp else "",
        budget=budget.of_production(by_year(study.series("biomass_t")), catch_t.astype(float)),
        areas={area_name(one): by_year(study.series(quantity_in(one))) for one in study.regions[1:]},
    )
