"""The framework's indicators and the former ones: what each is, and how it is computed."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from shrimp.language import english
from shrimp_book.studies.delay_difference.traffic_lights.sources import Sources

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
    "biomass": _model(english("Model biomass"), "t", "abundance", True, "biomass_t"),
    "survey_biomass": Indicator(
        english("Survey biomass"), "t", "abundance", True, lambda s: s.index("biomass_t"), WITHOUT_MODEL
    ),
    "gulf_cpue": Indicator(english("Gulf CPUE"), "kg/h", "abundance", True, Sources.gulf_cpue),
    "scotia_cpue": Indicator(english("Scotia CPUE"), "kg/h", "abundance", True, Sources.scotia_cpue),
    "joint_cpue": Indicator(english("Joint CPUE"), "kg/h", "abundance", True, Sources.joint_cpue, CURRENT),
    "trap_cpue": Indicator(english("Trap CPUE"), english("kg/haul"), "abundance", True, Sources.trap_cpue),
    "survey_cv": Indicator(english("Survey CV"), "%", "abundance", False, Sources.survey_cv),
    "commercial_area": Indicator(
        english("Commercial area"),
        english("cells"),
        "abundance",
        True,
        lambda s: s.area(s.options.area_cutoff_kg_h),
        CURRENT,
    ),
    "former_commercial_area": Indicator(
        english("Commercial area"),
        english("cells"),
        "abundance",
        True,
        lambda s: s.area(s.options.legacy_area_cutoff_kg_h),
        LEGACY,
    ),
    "shrimp_bycatch": Indicator(
        english("Shrimp in the crab survey"),
        english("per tow"),
        "abundance",
        True,
        Sources.shrimp_bycatch,
        CURRENT,
    ),
    "area_occupied": Indicator(
        english("Area occupied"), "%", "abundance", True, Sources.area_occupied, CURRENT
    ),
    "ssb": _model(english("Model SSB"), "t", "production", True, "ssb_t"),
    "survey_ssb": Indicator(
        english("Survey SSB"), "t", "production", True, lambda s: s.index("ssb_t"), WITHOUT_MODEL
    ),
    "recruitment": _model(english("Model recruitment"), "t", "production", True, "recruits_t"),
    "survey_recruits": Indicator(
        english("Survey recruits"), "t", "production", True, lambda s: s.index("recruits_t"), WITHOUT_MODEL
    ),
    "age_2": Indicator(
        english("Age 2"), english("millions"), "production", True, lambda s: s.at_age(2), LEGACY
    ),
    "age_4": Indicator(english("Age 4"), english("millions"), "production", True, lambda s: s.at_age(4)),
    "transition_size": Indicator(
        english("Size at transition"), "mm", "production", True, Sources.transition_size
    ),
    "maximum_size": Indicator(english("Maximum size"), "mm", "production", True, Sources.maximum_size),
    "former_predation": Indicator(
        english("Finfish predation"), english("kg/tow"), "production", False, Sources.predation, LEGACY
    ),
    "effort": Indicator(english("Effort"), "h", "fishing", False, Sources.effort),
    "count": Indicator(english("Count"), english("per lb"), "fishing", False, Sources.count),
    "exploitation": _model(english("Exploitation"), "%", "fishing", False, "exploitation"),
    "survey_exploitation": Indicator(
        english("Exploitation index"),
        "%",
        "fishing",
        False,
        lambda s: s.index_exploitation("biomass_t"),
        WITHOUT_MODEL,
    ),
    "female_exploitation": _model(
        english("Female exploitation"), "%", "fishing", False, "female_exploitation"
    ),
    "survey_female_exploitation": Indicator(
        english("Female exploitation index"),
        "%",
        "fishing",
        False,
        lambda s: s.index_exploitation("ssb_t"),
        WITHOUT_MODEL,
    ),
    "female_share": Indicator(english("Female share of catch"), "%", "fishing", True, Sources.female_share),
    "female_size": Indicator(english("Female size in catch"), "mm", "fishing", True, Sources.female_size),
    "bottom_temperature": Indicator(
        english("Bottom temperature"), "°C", "ecosystem", False, Sources.bottom_temperature
    ),
    "spring_sst": Indicator(english("Spring SST"), "°C", "ecosystem", False, Sources.spring_sst),
    "predation": Indicator(
        english("Finfish predation"), english("kg/tow"), "ecosystem", False, Sources.predation, CURRENT
    ),
    "specific_predators": Indicator(
        english("Specific predators"),
        english("per tow"),
        "ecosystem",
        False,
        Sources.specific_predators,
        CURRENT,
    ),
    "cod_recruits": Indicator(
        english("Cod recruits"),
        english("per tow"),
        "ecosystem",
        False,
        lambda s: s.groundfish(["cod_recruits_n"]),
        LEGACY,
    ),
    "turbot_recruits": Indicator(
        english("Turbot recruits"),
        english("per tow"),
        "ecosystem",
        True,
        lambda s: s.groundfish(["turbot_recruits_n"]),
        LEGACY,
    ),
    "crab_recruits": Indicator(
        english("Snow crab recruits"), english("per tow"), "ecosystem", True, Sources.crab_recruits, LEGACY
    ),
}
CHARACTERISTICS = {
    "abundance": english("Abundance"),
    "production": english("Production"),
    "fishing": english("Fishing effects"),
    "ecosystem": english("Ecosystem"),
}
