"""The settings of the production models, which the delay-difference report also has."""

from typing import Annotated, Literal

from pydantic import Field

from shrimp.stock.yaml_file import Section


class Production(Section):
    objective: Literal["least_squares", "least_absolute"] = Field(
        "least_squares", description="Of the log residuals."
    )
    b1_over_k: Annotated[float, Field(gt=0, le=2)] | None = Field(
        None,
        description="Fixes the first year's biomass as a share of K. Default: estimated, with a penalty above one.",
    )
    bootstraps: int = Field(1000, ge=100, le=20_000, description="Residual bootstraps.")
