"""The settings of the production models, which the delay-difference report also has."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field, TypeAdapter, field_validator

from shrimp.errors import Problem, choose_from
from shrimp.settings import Section

Prior = tuple[Annotated[float, Field(gt=0, le=1000)], Annotated[float, Field(ge=0.01, le=5)]]
_CATCHABILITY = (1.0, 0.5)


class ProductionPriors(Section):
    r: Prior = Field(
        (0.5, 0.5),
        description="The state-space model's priors are lognormal, as `[median, log SD]`. This is of the growth rate.",
    )
    b1_over_k: Prior = Field((0.8, 0.5), description="Of the first year's biomass as a share of K.")
    catchability: Prior | dict[str, Prior] = Field(
        _CATCHABILITY,
        description="Of the catchability of swept-area biomass: one for all such indices, or one for each, as "
        "`{NAME: [median, log SD]}`. An index that is left out has the default.",
    )
    msy_over_catch: Prior = Field(
        (1.0, 0.5), description="Of MSY over the highest catch. Used only if no index is swept-area biomass."
    )
    process_sd: Prior = Field((0.15, 0.5), description="Of the SD of a year's change in log biomass.")
    index_sd: Prior = Field((0.2, 0.5), description="Of the log SD of an index whose precision is not given.")
    extra_sd: Prior = Field(
        (0.1, 0.7), description="Of the log SD that is added to an index's own precision."
    )

    @field_validator("catchability", mode="before")
    @classmethod
    def _in_the_form_given(cls, value: Any) -> Any:
        # Otherwise one slip is reported twice, once for each form.
        form: Any = dict[str, Prior] if isinstance(value, dict) else Prior
        return TypeAdapter(form, config=ConfigDict(coerce_numbers_to_str=True)).validate_python(value)

    @property
    def named_indices(self) -> list[str]:
        """Those with a prior of their own on catchability."""
        return list(self.catchability) if isinstance(self.catchability, dict) else []

    def catchability_of(self, index: str) -> Prior:
        given = self.catchability
        return given.get(index, _CATCHABILITY) if isinstance(given, dict) else given

    def unknown_indices(self, names: Sequence[str]) -> Iterator[Problem]:
        for name in self.named_indices:
            if name not in names:
                cause = f"'production.priors.catchability' has {name}, which is not an index"
                yield Problem("stock.yml", cause, choose_from(name, names))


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
