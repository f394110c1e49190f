"""The settings of the spatial-production report."""

from typing import Annotated, Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from shrimp.advice.harvest_rule import HarvestRule
from shrimp.advice.settings import OutlookAdvice, Period, PeriodAdvice, Rule
from shrimp.settings import Fraction, Section, refusal

Count = Annotated[int, Field(ge=1, le=300)]


class Patching(Section):
    seeds: dict[str, Count] = Field(
        {}, description="By stratum, the tows drawn as centres of patches. Default: 10."
    )
    min_area_km2: float = Field(1500.0, ge=0, description="A smaller patch joins its nearest neighbour.")
    last_year: int | None = Field(
        None, description="Draw only tows up to this year, so that later ones move no patch."
    )


class ProductionModel(Section):
    predictors: list[str] = Field(
        [],
        description="Those of the forecasting model: a predator or group, a `plankton` series, `temperature`, `nao`, "
        "`winter_nao` or `recruitment`.",
    )
    other_predictors: list[str] = Field([], description="Those that the fuller models add.")
    groups: dict[str, Annotated[list[str], Field(min_length=1)]] = Field(
        {}, description="Predators to sum: `{others: [redfish, turbot]}`."
    )
    lags: dict[str, Annotated[int, Field(ge=1, le=20)]] = Field(
        {"recruitment": 3}, description="In years, for predictors whose lag is not one."
    )
    max_lag: int = Field(5, ge=3, le=10, description="Of the multi-lag model.")
    catch: Literal["reported", "none"] = Field(
        "reported", description="With `none`, production is net of fishing."
    )
    slope_penalty: PositiveFloat | None = Field(
        None, description="Fixes the penalty between patches' density slopes."
    )
    held_out: list[Period] = Field(
        [], description="Periods for testing the models. Default: the last three years."
    )
    plankton_reference_years: Period | None = Field(
        None, description="The period that standardises plankton."
    )
    convert_gear: bool = Field(
        True, description="Multiply the predators of `early_tows` by their gear factors."
    )
    reviewed_year: int | None = Field(
        None,
        description="The last year of data when the model was reviewed. A predator over 50% above its level then "
        "brings a caution. Default: its highest earlier year.",
    )
    null_replicates: int = Field(
        59,
        ge=2,
        le=1000,
        description="Simulations of a stock without density dependence. Under 19 can show none.",
    )


class AreaAdvice(Section):
    lrp: Rule | None = Field(None, description="One stratum's own LRP.")
    usr: Rule | None = Field(None, description="Its own USR.")
    trp: Rule | None = Field(None, description="Its own TRP.")
    reference_years: Period | None = Field(None, description="Its own productive period.")
    harvest_rule: HarvestRule | None = Field(
        None, description="Its own harvest rule, with the keys of `advice.harvest_rule`."
    )


class ProductionAdvice(PeriodAdvice, OutlookAdvice):
    lrp: Rule = Field(Rule(rule="geometric_mean", fraction=0.3), description="The limit reference point.")
    usr: Rule | None = Field(
        Rule(rule="geometric_mean", fraction=0.8), description="The upper stock reference."
    )
    draws: int = Field(
        1000, ge=100, le=20_000, description="Posterior draws behind every interval and probability."
    )
    areas: dict[str, AreaAdvice] = Field({})
    r_max: PositiveFloat | None = Field(
        None, description="For recovery times. Default: the best five years' mean production."
    )
    recovery_years: tuple[PositiveFloat, PositiveFloat] = Field(
        (5.0, 10.0), description="Those that set the proposed USR and LRP."
    )
    max_exploitation: Fraction = Field(
        0.2, description="The highest rate of the rule that was proposed in 2019. It sets no TAC."
    )

    @model_validator(mode="after")
    def _stock_has_a_rule_if_an_area_has(self) -> Self:
        for name, own in self.areas.items():
            if own.harvest_rule and not self.harvest_rule:
                remedy = "set advice.harvest_rule too, which the other areas then follow"
                raise refusal(f"gives {name} a harvest rule, but the stock has none", remedy, "areas")
        return self

    def rule_suits(self, area: str) -> bool:
        """A point in tonnes of the whole stock says nothing of an area."""
        own = self.areas.get(area, AreaAdvice())
        if own.harvest_rule or not self.harvest_rule:
            return bool(own.harvest_rule)
        return all(
            isinstance(at, str) and (getattr(own, at) or not getattr(self, at).is_fixed)
            for at in (point.at for point in self.harvest_rule.points if point.at != 0)
        )

    def for_area(self, name: str) -> "ProductionAdvice":
        own = self.areas.get(name, AreaAdvice())
        return self.model_copy(update={key: value for key, value in own if value is not None})
