"""The framework's indicators and the former ones: what each is, and how it is computed."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from shrimp.methods.delay_difference.traffic_lights.sources import Sources

CURRENT, LEGACY, BOTH = ("current",), ("legacy",), ("current", "legacy")
WITHOUT_MODEL = ("legacy", "no model")  # these take the model's place when its fit fails


@dataclass(frozen=True)
class Indicator:
    """``compute`` gives a series by year, or a frame with ``withheld``. It raises Unavailable without its tables."""

    label: str
    unit: str
    characteristic: str
    high_is_good: bool
    compute: Callable[[Sources], pd.Series | pd.DataFrame]
    sets: tuple[str, ...] = BOTH
    from_model: bool = False


def _model(label: str, unit: str, characteristic: str, high_is_good: bool, quantity: str) -> Indicator:
    return Indicator(label, unit, characteristic, high_is_good, lambda s: s.model(quantity), CURRENT, True)


INDICATORS = {
    "biomass": _model("Model biomass", "t", "abundance", True, "biomass_t"),
    "survey_biomass": Indicator(
        "Survey biomass", "t", "abundance", True, lambda s: s.index("biomass_t"), WITHOUT_MODEL
    ),
    "gulf_cpue": Indicator("Gulf CPUE", "kg/h", "abundance", True, Sources.gulf_cpue),
    "scotia_cpue": Indicator("Scotia CPUE", "kg/h", "abundance", True, Sources.scotia_cpue),
    "joint_cpue": Indicator("Joint CPUE", "kg/h", "abundance", True, Sources.joint_cpue, CURRENT),
    "trap_cpue": Indicator("Trap CPUE", "kg/haul", "abundance", True, Sources.trap_cpue),
    "survey_cv": Indicator("Survey CV", "%", "abundance", False, Sources.survey_cv),
    "commercial_area": Indicator(
        "Commercial area", "cells", "abundance", True, lambda s: s.area(s.options.area_cutoff_kg_h), CURRENT
    ),
    "former_commercial_area": Indicator(
        "Commercial area",
        "cells",
        "abundance",
        True,
        lambda s: s.area(s.options.legacy_area_cutoff_kg_h),
        LEGACY,
    ),
    "shrimp_bycatch": Indicator(
        "Shrimp in the crab survey", "per tow", "abundance", True, Sources.shrimp_bycatch, CURRENT
    ),
    "area_occupied": Indicator("Area occupied", "%", "abundance", True, Sources.area_occupied, CURRENT),
    "ssb": _model("Model SSB", "t", "production", True, "ssb_t"),
    "survey_ssb": Indicator("Survey SSB", "t", "production", True, lambda s: s.index("ssb_t"), WITHOUT_MODEL),
    "recruitment": _model("Model recruitment", "t", "production", True, "recruits_t"),
    "survey_recruits": Indicator(
        "Survey recruits", "t", "production", True, lambda s: s.index("recruits_t"), WITHOUT_MODEL
    ),
    "age_2": Indicator("Age 2", "millions", "production", True, lambda s: s.at_age(2), LEGACY),
    "age_4": Indicator("Age 4", "millions", "production", True, lambda s: s.at_age(4)),
    "transition_size": Indicator("Size at transition", "mm", "production", True, Sources.transition_size),
    "maximum_size": Indicator("Maximum size", "mm", "production", True, Sources.maximum_size),
    "former_predation": Indicator(
        "Finfish predation", "kg/tow", "production", False, Sources.predation, LEGACY
    ),
    "effort": Indicator("Effort", "h", "fishing", False, Sources.effort),
    "count": Indicator("Count", "per lb", "fishing", False, Sources.count),
    "exploitation": _model("Exploitation", "%", "fishing", False, "exploitation"),
    "survey_exploitation": Indicator(
        "Exploitation index",
        "%",
        "fishing",
        False,
        lambda s: s.index_exploitation("biomass_t"),
        WITHOUT_MODEL,
    ),
    "female_exploitation": _model("Female exploitation", "%", "fishing", False, "female_exploitation"),
    "survey_female_exploitation": Indicator(
        "Female exploitation index",
        "%",
        "fishing",
        False,
        lambda s: s.index_exploitation("ssb_t"),
        WITHOUT_MODEL,
    ),
    "female_share": Indicator("Female share of catch", "%", "fishing", True, Sources.female_share),
    "female_size": Indicator("Female size in catch", "mm", "fishing", True, Sources.female_size),
    "bottom_temperature": Indicator(
        "Bottom temperature", "°C", "ecosystem", False, Sources.bottom_temperature
    ),
    "spring_sst": Indicator("Spring SST", "°C", "ecosystem", False, Sources.spring_sst),
    "predation": Indicator("Finfish predation", "kg/tow", "ecosystem", False, Sources.predation, CURRENT),
    "specific_predators": Indicator(
        "Specific predators", "per tow", "ecosystem", False, Sources.specific_predators, CURRENT
    ),
    "cod_recruits": Indicator(
        "Cod recruits", "per tow", "ecosystem", False, lambda s: s.groundfish(["cod_recruits_n"]), LEGACY
    ),
    "turbot_recruits": Indicator(
        "Turbot recruits", "per tow", "ecosystem", True, lambda s: s.groundfish(["turbot_recruits_n"]), LEGACY
    ),
    "crab_recruits": Indicator(
        "Snow crab recruits", "per tow", "ecosystem", True, Sources.crab_recruits, LEGACY
    ),
}
CHARACTERISTICS = {
    "abundance": "Abundance",
    "production": "Production",
    "fishing": "Fishing effects",
    "ecosystem": "Ecosystem",
}
