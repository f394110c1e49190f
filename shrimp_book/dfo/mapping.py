"""``dfo.yml``: column names, codes and cleaning rules. The bundled file holds the defaults and explains them."""

from pathlib import Path
from typing import Literal

from pydantic import PositiveFloat

from shrimp.settings import Section
from shrimp_book.paths import BUNDLED
from shrimp_book.stock.settings import Files
from shrimp_book.stock.yaml_file import read_yaml

MAPPING_FILE = "dfo.yml"
TEMPLATE = BUNDLED / "data" / "ess"
Export = Literal["survey", "logbooks", "details", "millim", "belly_bag", "observer"]


class Codes(Section):
    stage: dict[
        str, Literal["juvenile", "male", "transitional", "primiparous", "multiparous", "female", "drop"]
    ]
    fleet: dict[str, Literal["scotia", "gulf", "trap", "survey", "drop"]]
    gear: dict[str, Literal["trawl", "trap", "survey", "drop"]]
    target_species: list[str]


class GearConversion(Section):
    wing_m: PositiveFloat
    distance_nm: PositiveFloat
    slope: PositiveFloat
    intercept_kg: float


class Inshore(Section):
    stratum: str
    north_of: float
    west_of: float


class Cleaning(Section):
    first_year: int
    valid_set_codes: list[int]
    dropped_cruises: list[str]
    dropped_areas: list[str]
    unknown_date_year: int
    fixed_wing_m: dict[int, PositiveFloat]
    standard_wing_m: PositiveFloat
    standard_distance_nm: PositiveFloat
    gear_conversions: dict[int, GearConversion]
    latitudes: tuple[float, float]
    longitudes: tuple[float, float]
    inshore: Inshore | None


class Mapping(Section):
    columns: dict[Export, dict[str, str]]
    codes: Codes
    cleaning: Cleaning
    files: Files = Files()


# In place of the rules that come from the Eastern Scotian Shelf's own survey and grounds.
_FOR_OTHER_STOCKS = {
    "first_year": 1900,
    "dropped_cruises": [],
    "dropped_areas": [],
    "fixed_wing_m": {},
    "gear_conversions": {},
    "latitudes": (30.0, 85.0),
    "longitudes": (-180.0, -30.0),
    "inshore": None,
}


def read_mapping(path: Path | None, for_ess: bool = True, defaults: Mapping | None = None) -> Mapping:
    """The defaults, with each key that the file at ``path`` sets replaced whole."""
    defaults = defaults or read_yaml(TEMPLATE / MAPPING_FILE, Mapping)
    if not for_ess:
        cleaning = defaults.cleaning.model_copy(update=_FOR_OTHER_STOCKS)
        defaults = defaults.model_copy(update={"cleaning": cleaning})
    return read_yaml(path, Mapping, defaults.model_dump()) if path else defaults
