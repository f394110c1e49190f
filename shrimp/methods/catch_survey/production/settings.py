"""The settings of the production models, which the delay-difference report also has."""

from typing import Annotated, Literal

from pydantic import Field

from shrimp.stock.yaml_file import Section

Prior = tuple[Annotated[float, Field(gt=0, le=1000)], Annotated[float, Field(ge=0.01, le=5)]]


class ProductionPriors(Section):
    r: Prior = Field(
        (0.5, 0.5),
        description="The state-space model's priors are lognormal, as `[median, log SD]`. This is of the growth rate.",
    )
    b1_over_k: Prior = Field((0.8, 0.5), description="Of the first year's biomass as a share of K.")
    catchability: Prior = Field((1.0, 0.5), description="Of the catchability of swept-area biomass.")
    msy_over_catch: Prior = Field(
        (1.0, 0.5), description="Of MSY over the highest catch. Used only if no index is swept-area biomass."
    )
    process_sd: Prior = Field((0.15, 0.5), description="Of the SD of a year's change in log biomass.")
    index_sd: Prior = Field((0.2, 0.5), description="Of the log SD of an index whose precision is not given.")
    extra_sd: Prior = Field(
        (0.1, 0.7), description="Of the log SD that is added to an index's own precision."
    )


class Production(Section):
    objective: Literal["least_squares", "least_absolute"] = Field(
        "least_squares", description="Of the log residuals."
    )
    b1_over_k: Annotated[float, Field(gt=0, le=2)] | None = Field(
        None,
        description="Fixes the first year's biomass as a share of K. Default: estimated, with a penalty above one.",
    )
    bootstraps: int = Field(1000, ge=100, le=20_000, description="Residual bootstraps.")
    priors: ProductionPriors = ProductionPriors()
