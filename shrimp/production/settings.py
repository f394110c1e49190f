"""The settings of the production models, which the delay-difference report also has."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import ConfigDict, Field, TypeAdapter, field_validator

from shrimp.advice.settings import OutlookAdvice, PeriodAdvice, Rule
from shrimp.errors import Problem, choose_from
from shrimp.settings import Arguments, Section, overridden

Prior = tuple[Annotated[float, Field(gt=0, le=1000)], Annotated[float, Field(ge=0.01, le=5)]]
_CATCHABILITY = (1.0, 0.5)


class Sources(NamedTuple):
    """What a problem calls each input. The defaults are the arguments of ``fit``."""

    indices: str = "index"
    catch: str = "catch"
    settings: str = "argument"
    swept_area: str = "swept_area"
    catchability: str = "priors.catchability"


IN_STOCK_YML = Sources(
    settings="stock.yml", swept_area="inputs.swept_area", catchability="production.priors.catchability"
)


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

    def in_tonnes(self, swept_area: Sequence[str] | None) -> Sequence[str]:
        """The indices that are declared to be swept-area biomass. If none are listed, a prior declares one."""
        return self.named_indices if swept_area is None else swept_area

    def catchability_of(self, index: str) -> Prior:
        given = self.catchability
        return given.get(index, _CATCHABILITY) if isinstance(given, dict) else given

    def unknown_indices(self, names: Sequence[str], sources: Sources = IN_STOCK_YML) -> Iterator[Problem]:
        for name in self.named_indices:
            if name not in names:
                cause = f"'{sources.catchability}' has {name}, which is not an index"
                yield Problem(sources.settings, cause, choose_from(name, names))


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

    def changed(self, priors: Mapping[str, Any] | None = None, **settings: object) -> Self:
        """The settings and priors that are not named stay as they are."""
        return overridden(self, priors=overridden(self.priors, **(priors or {})), **settings)


class ProductionArguments(Arguments):
    model: Literal["state-space", "production"] = "state-space"
    swept_area: list[str] | None = None
    years: int = Field(5, ge=1, le=20)


class ProductionAdvice(OutlookAdvice, PeriodAdvice):
    lrp: Rule = Rule(rule="bmsy", fraction=0.5)
