"""Which sections a stock folder can fill.

A notebook cell tagged ``needs-NAME`` is left out without NAME, and one tagged ``only-REPORT`` in the other reports.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from shrimp.assessment import Assessment, catch_survey
from shrimp.assessment.delay_difference import MODEL_NEEDS
from shrimp.errors import InputError, Problem, choose_from


@dataclass(frozen=True)
class Need:
    """One with no ``section`` only joins others, and is not listed as left out."""

    section: str
    supplied_by: str
    is_met: Callable[[Any], bool]


def _table(section: str, name: str) -> Need:
    return Need(section, f"{name}.csv", lambda assessment: assessment.stock.has(name))


_ADVICE = Need("Reference points and status", "a fit that passes its checks", lambda a: a.gives_advice)
_DELAY_DIFFERENCE = {
    "tows": _table("Swept-area estimates and the tow-level model", "tows"),
    "knots": Need("Maps and the spatial model", MODEL_NEEDS["seam"], lambda a: a.data.has_knots),
    "strata": Need(
        "Results by stratum",
        "strata.geojson, with tows.csv",
        lambda a: a.stock.has("tows") and len(a.data.strata) > 1,
    ),
    "ssb": Need(
        "Spawning stock biomass",
        "ssb_fraction.csv or survey_samples.csv",
        lambda a: len(a.data.ssb_fraction) > 0,
    ),
    "former-areas": Need(
        "The effect of new stratum areas",
        "former_area_km2 in strata.csv, with tows.csv",
        lambda a: a.stock.has("tows") and a.stock.has("strata", "former_area_km2"),
    ),
    "lengths": Need(
        "Survey lengths, modes and the growth curve",
        "survey_samples.csv or survey_lengths.csv",
        lambda a: a.data.has_lengths,
    ),
    "weights": Need(
        "Weight at length",
        "weight_g in survey_samples.csv",
        lambda a: a.stock.has("survey_samples", "weight_g"),
    ),
    "belly-bag": Need(
        "The belly bag",
        "belly_bag.csv, with survey_samples.csv",
        lambda a: a.stock.has("belly_bag") and a.stock.has("survey_samples"),
    ),
    "logbooks": _table("Effort, and logbooks against official landings", "logbooks"),
    "port-samples": _table("Port sampling", "port_samples"),
    "catch-lengths": Need(
        "Sizes in the catch",
        "port_samples.csv or catch_lengths.csv",
        lambda a: a.stock.has("port_samples") or a.stock.has("catch_lengths"),
    ),
    "observer": _table("Observer coverage and bycatch", "observer"),
    "vms": _table("The map of fishing effort", "vms"),
    "validation": Need(
        "Validation", "validation.run: true in stock.yml", lambda a: a.settings.validation.run
    ),
    "advice": _ADVICE,
    "temperature": Need(
        "Temperature and natural mortality",
        "bottom_temp_c in tows.csv",
        lambda a: a.data.temperature_anomaly_c.std() > 0,
    ),
    "sectors": _table("Catch and TAC by sector", "sectors"),
    "licences": _table("Vessels and licences", "licences"),
    "published-numbers": _table("Published numbers at age", "published_numbers"),
}
_SURVEY_INDEX: dict[str, Need] = {
    "advice": _ADVICE,
    "catch": _table("Catch and exploitation", "catch_history"),
    "eggs": Need(
        "Egg production",
        "eggs_km2 in tows.csv, or red_flags.fecundity and survey_samples.csv",
        lambda a: "eggs_km2" in a.data.tows,
    ),
    "predators": Need(
        "Potential predators",
        "red_flags.predators in stock.yml",
        lambda a: bool(a.settings.red_flags.predators),
    ),
    "sub-areas": Need(
        "Indices by sub-area", "strata.geojson, or stratum in grid.csv", lambda a: bool(a.data.sub_areas)
    ),
    "red-flags": Need(
        "",
        "",
        lambda a: (
            a.gives_advice
            and any(_SURVEY_INDEX[name].is_met(a) for name in ("eggs", "predators", "sub-areas"))
        ),
    ),
}
_SPATIAL_PRODUCTION = {
    "advice": _ADVICE,
    "catch": Need(
        "Catch options",
        "reported_catch.csv, without 'model.catch: none'",
        lambda a: a.settings.model.catch != "none",
    ),
    "fishable": Need(
        "Fishable biomass",
        "survey_samples.csv and biology.fishable_min_mm",
        lambda a: a.data.tows["fishable_kg_km2"].notna().any(),
    ),
    "predictors": Need(
        "Predictors",
        "model.predictors in stock.yml",
        lambda a: bool(a.settings.model.predictors + a.settings.model.other_predictors),
    ),
    "diets": _table("Biomass from diets", "diets"),
    "historic-tows": _table("Older trawls", "historic_tows"),
    "gear-tows": _table("The change of gear", "gear_tows"),
    "history": Need(
        "", "", lambda a: a.gives_advice and any(map(a.stock.has, ("diets", "historic_tows", "gear_tows")))
    ),
}
_CATCH_SURVEY = {
    "advice": _ADVICE,
    "csa": Need("Collie-Sissenwine analysis", catch_survey.MODEL_NEEDS["csa"], lambda a: "csa" in a.models),
    "biomass": Need(
        "Biomass",
        "weights in catch_survey.csv, or biology.length_weight",
        lambda a: a.status_quantity == "biomass_t",
    ),
    "production": Need(
        "Surplus production", catch_survey.MODEL_NEEDS["production"], lambda a: "production" in a.models
    ),
    "monthly-landings": _table("Catch in numbers from landings, and effort", "monthly_landings"),
    "survey-catches": _table("Indices from the survey's lengths", "survey_catches"),
    "inputs": Need("", "", lambda a: a.stock.has("monthly_landings") or a.stock.has("survey_catches")),
    "life-history": _table("Yield and eggs per recruit", "life_history"),
}
NEEDS = {
    "delay-difference": _DELAY_DIFFERENCE,
    "survey-index": _SURVEY_INDEX,
    "spatial-production": _SPATIAL_PRODUCTION,
    "catch-survey": _CATCH_SURVEY,
}


def left_out(assessment: Assessment) -> pd.DataFrame:
    """The sections that this folder cannot fill, and what would bring each in."""
    rows = [
        (need.section, need.supplied_by)
        for need in NEEDS[assessment.settings.report].values()
        if need.section and not need.is_met(assessment)
    ]
    return pd.DataFrame(rows, columns=["section", "supplied_by"])


def is_for_report(tags: list[str], assessment: Assessment) -> bool:
    return all(tag == f"only-{assessment.settings.report}" for tag in tags if tag.startswith("only-"))


def needs_are_met(tags: list[str], assessment: Assessment) -> bool:
    if not is_for_report(tags, assessment):
        return False
    known = NEEDS[assessment.settings.report]
    names = [tag.removeprefix("needs-") for tag in tags if tag.startswith("needs-")]
    if unknown := [name for name in names if name not in known]:
        raise InputError(
            Problem("chapters", f"the tag needs-{unknown[0]} is not known", choose_from(unknown[0], known))
        )
    return all(known[name].is_met(assessment) for name in names)
