"""The settings of the survey's and the fishery's own calculations."""

from typing import Annotated, Literal

from pydantic import Field, PositiveFloat

from shrimp.settings import Fraction, Section


class LengthWeight(Section):
    a: PositiveFloat = Field(description="Weight in grams is a times carapace length in mm to the power b.")
    b: float = Field(ge=1, le=5, description="The exponent.")


class VonBertalanffy(Section):
    asymptotic_mm: PositiveFloat = Field(description="L-infinity.")
    k: PositiveFloat = Field(description="Growth coefficient, per year.")
    t0: float = Field(0.0, description="Age at length zero.")


class Biology(Section):
    recruit_max_mm: PositiveFloat | None = Field(
        None, description="Recruits are this long or shorter. Needed to work from lengths."
    )
    length_weight: LengthWeight | None = Field(
        None, description="`{a, b}`: grams = a mm^b, for where no shrimp were weighed."
    )
    von_bertalanffy: VonBertalanffy | None = Field(
        None, description="`{asymptotic_mm, k, t0}`: a growth curve to use in place of the fitted one."
    )
    fishable_min_mm: PositiveFloat | None = Field(
        None,
        description="Survey-index and spatial-production reports: only longer shrimp count. Needs samples.",
    )
    night_male_factor: PositiveFloat = Field(
        1.0, description="In those reports, multiplies males caught at night."
    )
    ssb_fraction: Fraction | None = Field(
        None, description="SSB as a share of biomass in every year, for a stock with no yearly values."
    )


class Survey(Section):
    bootstrap_replicates: int = Field(
        1000, ge=100, le=100_000, description="Resamples for the index's limits."
    )
    min_coverage: Fraction = Field(
        0.8,
        description="A year has an index only if the strata it sampled usually hold this share of the stock.",
    )
    usual_start: str | None = Field(
        None,
        pattern=r"^(0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])$",
        description="MM-DD on which a survey without dated tows is taken to start. Default: the median start.",
    )
    max_distance_km: PositiveFloat = Field(
        25.0, description="A tow further than this outside its stratum is taken for a wrong position."
    )


class BellyBag(Section):
    width_m: PositiveFloat = Field(1.0, description="Width of the belly bag.")
    first_year: int | None = Field(None, description="First year whose belly-bag data are trusted.")
    tow_without_rows: Literal["empty", "unsampled"] = Field(
        "empty", description="What it means when a tow has no belly-bag rows in a year when others do."
    )


class Modes(Section):
    counts: list[Annotated[int, Field(ge=2, le=12)]] = Field(
        [5, 6, 7], min_length=1, description="Numbers of modes to try. Each year takes the best by AIC."
    )
    distribution: Literal["lognormal", "normal"] = Field("lognormal", description="Shape of each mode.")
    sd_mm: PositiveFloat = Field(0.9, description="Standard deviation of length within a mode.")
    first_age: int = Field(2, ge=0, description="Age of the usual first mode above the recruits.")
    class_mm: PositiveFloat = Field(1.0, description="Width of length classes made from individual lengths.")
    maturing_age: int = Field(4, ge=1, description="Males of this age or more are about to change sex.")
    sample_size: PositiveFloat = Field(
        2000.0, description="How many independent lengths a year's composition is worth, for AIC."
    )


class Fishery(Section):
    scale_to_official: bool = Field(
        False, description="Scale each calendar year's logbook catch to the total in catch_history."
    )
    towing_knots: tuple[PositiveFloat, PositiveFloat] = Field(
        (2.2, 2.5), description="VMS records within these speeds count as fishing."
    )
    vms_max_gap_hours: PositiveFloat = Field(
        2.0, description="A longer gap between VMS records is not counted."
    )


SPAWNING_STAGES = ("transitional", "primiparous", "multiparous", "female")


class Confidentiality(Section):
    min_licences: int = Field(5, ge=1, description="Any value from fewer licences than this is withheld.")
    official_totals_exempt: bool = Field(
        False,
        description="Whether `catch_history` and `sectors` are already published, and so are never withheld.",
    )
    joint_cpue_with_both_fleets: bool = Field(
        False, description="Show the joint CPUE whenever both trawl fleets fished, as the framework does."
    )


TRAWL_FLEETS = ("scotia", "gulf")
