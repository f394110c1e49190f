"""What each ``needs-`` tag of this report's chapters asks of the stock folder."""

from shrimp.language import english
from shrimp_book.report.shared.needs import ADVICE, Need, table_need
from shrimp_book.stock.catch_survey.folder import MODEL_NEEDS

NEEDS: dict[str, Need] = {
    "advice": ADVICE,
    "csa": Need(lambda a: "csa" in a.models, english("Collie-Sissenwine analysis"), MODEL_NEEDS["csa"]),
    "csa-estimates": Need(lambda a: "csa" in a.models and a.fit("csa").converged),
    "production-estimates": Need(lambda a: "production" in a.models and a.fit("production").converged),
    "state-space-estimates": Need(lambda a: "production" in a.models and a.fit("state-space").converged),
    "effort": Need(lambda a: a.data.has_effort),
    "biomass": Need(
        lambda a: a.status_quantity == "biomass_t",
        english("Biomass"),
        english("weights in catch_survey.csv, or biology.length_weight"),
    ),
    "production": Need(
        lambda a: "production" in a.models, english("Surplus production"), MODEL_NEEDS["production"]
    ),
    "monthly-landings": table_need("monthly_landings", english("Catch in numbers from landings, and effort")),
    "survey-catches": table_need("survey_catches", english("Indices from the survey's lengths")),
    "catch-lengths": table_need("catch_lengths"),
    "eggs-recruits": table_need("eggs_recruits"),
    "inputs": Need(lambda a: any(map(a.stock.has, ("monthly_landings", "survey_catches", "catch_lengths")))),
    "life-history": table_need("life_history", english("Yield and eggs per recruit")),
}
