"""The framework's indicators and the former ones: what each is, and how it is computed."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import pandas as pd

from shrimp.language import english
from shrimp_book.studies.delay_difference.traffic_lights.sources import Sources

CURRENT, LEGACY, BOTH = ("current",), ("legacy",), ("current", "legacy")
MODEL = ("current", "model")
PROXY = ("legacy", "no model")  # these take the model's place when its fit fails
GOOD, BAD = "high_is_good", "high_is_bad"
_CELLS, _MILLIONS = english("cells"), english("millions")
_PER_TOW, _KG_TOW = english("per tow"), english("kg/tow")


@dataclass(frozen=True)
class Indicator:
    """``compute`` gives a series by year, or a frame with ``withheld``. It raises Unavailable without its tables."""

    characteristic: str
    label: str
    unit: str
    direction: str
    compute: Callable[[Sources], pd.Series | pd.DataFrame]
    sets: tuple[str, ...] = BOTH


CHARACTERISTICS = {
    "abundance": english("Abundance"),
    "production": english("Production"),
    "fishing": english("Fishing effects"),
    "ecosystem": english("Ecosystem"),
}
_abundance, _production, _fishing, _ecosystem = (partial(Indicator, name) for name in CHARACTERISTICS)
INDICATORS = {
    "biomass": _abundance(english("Model biomass"), "t", GOOD, lambda s: s.model("biomass_t"), MODEL),
    "survey_biomass": _abundance(english("Survey biomass"), "t", GOOD, lambda s: s.index("biomass_t"), PROXY),
    "gulf_cpue": _abundance(english("Gulf CPUE"), "kg/h", GOOD, Sources.gulf_cpue),
    "scotia_cpue": _abundance(english("Scotia CPUE"), "kg/h", GOOD, Sources.scotia_cpue),
    "joint_cpue": _abundance(english("Joint CPUE"), "kg/h", GOOD, Sources.joint_cpue, CURRENT),
    "trap_cpue": _abundance(english("Trap CPUE"), english("kg/haul"), GOOD, Sources.trap_cpue),
    "survey_cv": _abundance(english("Survey CV"), "%", BAD, Sources.survey_cv),
    "commercial_area": _abundance(english("Commercial area"), _CELLS, GOOD, Sources.area, CURRENT),
    "former_commercial_area": _abundance(
        english("Commercial area"), _CELLS, GOOD, lambda s: s.area(s.options.legacy_area_cutoff_kg_h), LEGACY
    ),
    "shrimp_bycatch": _abundance(
        english("Shrimp in the crab survey"), _PER_TOW, GOOD, Sources.shrimp_bycatch, CURRENT
    ),
    "area_occupied": _abundance(english("Area occupied"), "%", GOOD, Sources.area_occupied, CURRENT),
    "ssb": _production(english("Model SSB"), "t", GOOD, lambda s: s.model("ssb_t"), MODEL),
    "survey_ssb": _production(english("Survey SSB"), "t", GOOD, lambda s: s.index("ssb_t"), PROXY),
    "recruitment": _production(
        english("Model recruitment"), "t", GOOD, lambda s: s.model("recruits_t"), MODEL
    ),
    "survey_recruits": _production(
        english("Survey recruits"), "t", GOOD, lambda s: s.index("recruits_t"), PROXY
    ),
    "age_2": _production(english("Age 2"), _MILLIONS, GOOD, lambda s: s.at_age(2), LEGACY),
    "age_4": _production(english("Age 4"), _MILLIONS, GOOD, lambda s: s.at_age(4)),
    "transition_size": _production(english("Size at transition"), "mm", GOOD, Sources.transition_size),
    "maximum_size": _production(english("Maximum size"), "mm", GOOD, Sources.maximum_size),
    "former_predation": _production(english("Finfish predation"), _KG_TOW, BAD, Sources.predation, LEGACY),
    "effort": _fishing(english("Effort"), "h", BAD, Sources.effort),
    "count": _fishing(english("Count"), english("per lb"), BAD, Sources.count),
    "exploitation": _fishing(english("Exploitation"), "%", BAD, lambda s: s.model("exploitation"), MODEL),
    "survey_exploitation": _fishing(
        english("Exploitation index"), "%", BAD, lambda s: s.index_exploitation("biomass_t"), PROXY
    ),
    "female_exploitation": _fishing(
        english("Female exploitation"), "%", BAD, lambda s: s.model("female_exploitation"), MODEL
    ),
    "survey_female_exploitation": _fishing(
        english("Female exploitation index"), "%", BAD, lambda s: s.index_exploitation("ssb_t"), PROXY
    ),
    "female_share": _fishing(english("Female share of catch"), "%", GOOD, Sources.female_share),
    "female_size": _fishing(english("Female size in catch"), "mm", GOOD, Sources.female_size),
    "bottom_temperature": _ecosystem(english("Bottom temperature"), "°C", BAD, Sources.bottom_temperature),
    "spring_sst": _ecosystem(english("Spring SST"), "°C", BAD, Sources.spring_sst),
    "predation": _ecosystem(english("Finfish predation"), _KG_TOW, BAD, Sources.predation, CURRENT),
    "specific_predators": _ecosystem(
        english("Specific predators"), _PER_TOW, BAD, Sources.specific_predators, CURRENT
    ),
    "cod_recruits": _ecosystem(
        english("Cod recruits"), _PER_TOW, BAD, lambda s: s.groundfish(["cod_recruits_n"]), LEGACY
    ),
    "turbot_recruits": _ecosystem(
        english("Turbot recruits"), _PER_TOW, GOOD, lambda s: s.groundfish(["turbot_recruits_n"]), LEGACY
    ),
    "crab_recruits": _ecosystem(english("Snow crab recruits"), _PER_TOW, GOOD, Sources.crab_recruits, LEGACY),
}
