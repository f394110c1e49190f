"""The settings of the Traffic Light Approach."""

from typing import Annotated, Literal

from pydantic import Field, PositiveFloat

from shrimp.advice.settings import Period
from shrimp.settings import Section

Month = Annotated[int, Field(ge=1, le=12)]
Characteristic = Literal["abundance", "production", "fishing", "ecosystem"]
Direction = Literal["high_is_good", "high_is_bad"]


class OwnIndicator(Section):
    characteristic: Characteristic = Field(
        description="The group of an indicator of your own, whose values are in `indicators/NAME.csv`."
    )
    direction: Direction = Field(description="Which end is green.")
    label: str = Field(min_length=1, max_length=80, description="Its name in the document.")


class TrafficLights(Section):
    reference_years: Period | None = Field(
        None, description="The period that sets the colours. Default: all years."
    )
    legacy: bool = Field(False, description="Whether to show the former set of indicators as well.")
    legacy_reference_years: Period | None = Field(None, description="The period that sets its colours.")
    cpue_months: list[Month] = Field(
        list(range(1, 13)), min_length=1, description="Months in the Scotia CPUE."
    )
    cpue_min_years: int = Field(1, ge=1, description="Years that a vessel must have fished to be in it.")
    excluded_vessels: list[str] = Field(
        [], exclude=True, description="Vessels left out of the standardised CPUEs. The list is never printed."
    )
    trap_season_start_month: Month = Field(
        1, description="Trap catch rates are by seasons that start in this month."
    )
    area_cutoff_kg_h: PositiveFloat = Field(
        450.0, description="The catch rate that defines the commercial area."
    )
    legacy_area_cutoff_kg_h: PositiveFloat = Field(250.0, description="The same for the former set.")
    other_area_cutoffs_kg_h: list[PositiveFloat] = Field(
        [150.0, 250.0, 350.0], max_length=6, description="Shown beside it."
    )
    bycatch_distance_km: float = Field(
        10.0, ge=0, description="Crab-survey tows this near a stratum count as bycatch."
    )
    occupancy_cell_km: PositiveFloat = Field(10.0, description="Grid for the area occupied.")
    groundfish_strata: list[str] = Field(
        [], description="Groundfish strata over the shrimp grounds. Default: all."
    )
    groundfish_tow_nm: PositiveFloat = Field(1.75, description="Length of that survey's standard tow.")
    specific_predators: list[str] = Field(
        [],
        description="Columns of `groundfish_tows`, or species of `predators`, to average as specific predators.",
    )
    max_lead_years: int = Field(3, ge=0, le=8, description="The longest lead or lag in the screening.")
