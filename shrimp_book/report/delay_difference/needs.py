"""What each ``needs-`` tag of this report's chapters asks of the stock folder."""

from shrimp.language import english
from shrimp_book.report.delay_difference.validation.sampling import sampled_models
from shrimp_book.report.shared.needs import ADVICE, Need, table_need
from shrimp_book.stock.delay_difference.folder import MODEL_NEEDS
from shrimp_book.studies.delay_difference.traffic_lights_steps import TrafficSteps


def _indicators_of(characteristic: str) -> Need:
    return Need(lambda a: characteristic in set(TrafficSteps(a).lights["characteristic"]))


NEEDS: dict[str, Need] = {
    "delay-model": Need(
        lambda a: not a.uses_production,
        english("Growth, recruitment, natural mortality and the delay-difference models"),
        english("recruits in the survey, and growth.csv or lengths"),
    ),
    "tows": table_need("tows", english("Swept-area estimates and the tow-level model")),
    "knots": Need(lambda a: a.data.has_knots, english("Maps and the spatial model"), MODEL_NEEDS["seam"]),
    "strata": Need(
        lambda a: a.stock.has("tows") and len(a.data.strata) > 1,
        english("Results by stratum"),
        english("strata.geojson, with tows.csv"),
    ),
    "ssb": Need(
        lambda a: len(a.data.ssb_fraction) > 0,
        english("Spawning stock biomass"),
        english("ssb_fraction.csv or survey_samples.csv"),
    ),
    "former-areas": Need(
        lambda a: a.stock.has("tows") and a.stock.has("strata", "former_area_km2"),
        english("The effect of new stratum areas"),
        english("former_area_km2 in strata.csv, with tows.csv"),
    ),
    "lengths": Need(
        lambda a: a.data.has_lengths,
        english("Survey lengths, modes and the growth curve"),
        english("survey_samples.csv or survey_lengths.csv"),
    ),
    "weights": Need(
        lambda a: a.stock.has("survey_samples", "weight_g"),
        english("Weight at length"),
        english("weight_g in survey_samples.csv"),
    ),
    "belly-bag": Need(
        lambda a: a.stock.has("belly_bag") and a.stock.has("survey_samples"),
        english("The belly bag"),
        english("belly_bag.csv, with survey_samples.csv"),
    ),
    "logbooks": table_need("logbooks", english("Effort, and logbooks against official landings")),
    "port-samples": table_need("port_samples", english("Port sampling")),
    "catch-lengths": Need(
        lambda a: a.stock.has("port_samples") or a.stock.has("catch_lengths"),
        english("Sizes in the catch"),
        english("port_samples.csv or catch_lengths.csv"),
    ),
    "observer": table_need("observer", english("Observer coverage and bycatch")),
    "vms": table_need("vms", english("The map of fishing effort")),
    "validation": Need(
        lambda a: a.settings.validation.run and not a.uses_production,
        english("Validation"),
        english("validation.run: true in stock.yml"),
    ),
    "advice": ADVICE,
    "temperature": Need(
        lambda a: a.data.temperature_anomaly_c.std() > 0,
        english("Temperature and natural mortality"),
        english("bottom_temp_c in tows.csv"),
    ),
    "sectors": table_need("sectors", english("Catch and TAC by sector")),
    "licences": table_need("licences", english("Vessels and licences")),
    "published-numbers": table_need("published_numbers", english("Published numbers at age")),
    # These choose between wordings, so they are not listed as sections left out.
    "spatial-fit": Need(lambda a: "seam" in a.fits() and a.fit("seam").converged),
    "weak-priors": Need(lambda a: any(fit.penalised and fit.converged for fit in a.fits().values())),
    "advice-priors": Need(lambda a: a.gives_advice and a.fit().penalised),
    "passed-fit": Need(lambda a: any(fit.converged for fit in a.fits().values())),
    "several-fits": Need(
        lambda a: (
            a.gives_advice and not a.uses_production and sum(fit.converged for fit in a.fits().values()) > 1
        )
    ),
    "dated-catch": Need(lambda a: a.data.has_dated_catch),
    "ssb-status": Need(lambda a: a.gives_advice and a.is_on_ssb),
    "yearly-mortality": Need(
        lambda a: a.gives_advice and not a.uses_production and "log_sigma_eta" not in a.fit().fixed
    ),
    "growth-table": Need(lambda a: a.data.growth_source == "growth"),
    "growth-from-lengths": Need(lambda a: a.data.growth_source == "survey_lengths"),
    "growth-from-samples": Need(lambda a: a.data.growth_source == "survey_samples"),
    "survey-samples": Need(lambda a: a.stock.has("survey_samples") and not a.stock.has("survey_lengths")),
    "index-table": Need(lambda a: a.stock.has("index")),
    "tested-production": Need(lambda a: a.uses_production and a.settings.validation.run and a.gives_advice),
    "tested-fit": Need(lambda a: len(a.tested_models)),
    "tested-seam": Need(lambda a: "seam" in a.tested_models),
    "supplied-knots": Need(lambda a: a.stock.has("knots")),
    "nuts": Need(lambda a: len(sampled_models(a))),
    "abundance-indicators": _indicators_of("abundance"),
    "production-indicators": _indicators_of("production"),
    "fishing-indicators": _indicators_of("fishing"),
    "ecosystem-indicators": _indicators_of("ecosystem"),
    "former-indicators": Need(lambda a: a.settings.traffic_lights.legacy),
    "absent-indicators": Need(lambda a: len(TrafficSteps(a).absent)),
}
