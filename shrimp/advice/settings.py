"""The settings of the advice. ``rules.py`` computes its reference points."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, Field, PositiveFloat, model_validator

from shrimp.advice.harvest_rule import HarvestRule
from shrimp.settings import Fraction, Section, refusal, validated


def _in_order(years: tuple[int, int]) -> tuple[int, int]:
    if not 1800 <= years[0] <= years[1] <= 2200:
        raise ValueError("it should be a first and a last year, such as [2000, 2010]")
    return years


Period = Annotated[tuple[int, int], AfterValidator(_in_order)]
SIMULATED_RULES = ("b0", "bmsy")
MAX_NESTED_AVERAGES = 20


class Rule(Section):
    source: ClassVar[str] = "stock.yml"  # where an error sends the analyst
    rule: Literal[
        "highest",
        "lowest",
        "mean",
        "geometric_mean",
        "recovery",
        "large_recruitment",
        "b0",
        "bmsy",
        "fixed",
        "average",
    ] = Field(description="What the level is taken from. docs/methods.md defines each.")
    fraction: PositiveFloat = Field(1.0, description="The share of it.")
    years: Period | None = Field(None, description="First and last year to take it from. Default: all.")
    tonnes: PositiveFloat | None = Field(None, description="For `fixed`: the level.")
    scenario: str | None = Field(None, description="For `b0` and `bmsy`: the scenario. Default: the first.")
    of: list["Rule"] = Field([], description="For `average`: the rules to average.")

    @model_validator(mode="after")
    def _keys_suit_the_rule(self) -> Self:
        if (self.rule == "fixed") != (self.tonnes is not None):
            raise ValueError("'tonnes' and 'rule: fixed' go together")
        if (self.rule == "average") != bool(self.of):
            raise ValueError("'of' and 'rule: average' go together")
        if self.scenario and self.rule not in SIMULATED_RULES:
            raise ValueError("'scenario' is only for the rules b0 and bmsy")
        if self.years and self.rule in ("fixed", *SIMULATED_RULES):
            raise ValueError(f"the rule {self.rule} takes no 'years'")
        if _nested_averages(self) > MAX_NESTED_AVERAGES:
            cause = f"has averages within averages over {MAX_NESTED_AVERAGES} deep"
            raise refusal(cause, "list the rules in one average")
        return self

    @property
    def is_fixed(self) -> bool:
        """Whether it rests on a level in tonnes, which says nothing of another area or another unit."""
        return self.rule == "fixed" or any(part.is_fixed for part in self.of)


def _nested_averages(rule: Rule) -> int:
    return max((1 + _nested_averages(part) for part in rule.of), default=0)


Level = float | Mapping[str, Any] | Rule
Chance = Annotated[float, Field(gt=0, lt=1)]
Catch = Annotated[float, Field(ge=0)]


class HarvestAdvice(Section):
    """For every report."""

    trp: Rule | None = Field(
        None, description="The target reference point, if managers have set one. A rule."
    )
    removal_reference: Fraction | None = Field(None, description="The highest acceptable exploitation rate.")
    harvest_rule: HarvestRule | None = Field(None, description="The rule that gives the TAC.")

    @model_validator(mode="after")
    def _rule_has_its_reference_points(self) -> Self:
        named = {point.at for point in self.harvest_rule.points} if self.harvest_rule else set()
        for name in ("usr", "trp"):
            if name in named and not getattr(self, name, None):
                remedy = f"set advice.{name}, such as {{rule: mean, years: [2000, 2010]}}, or give that point in tonnes"
                raise refusal(f"has a point at the {name.upper()}, which is not set", remedy, "harvest_rule")
        return self

    def within_period(self, rule: Rule) -> Rule:
        return rule


class OutlookAdvice(HarvestAdvice):
    """For the reports that project their stock."""

    catches_t: list[Catch] | None = Field(
        None,
        min_length=1,
        description="Rows of the decision and rebuilding tables, in millions if the stock has no weights. No catch, "
        "the last catch and any TAC are added. Default: 11 round steps.",
    )
    schedules_t: list[Annotated[list[Catch], Field(min_length=2, max_length=10)]] = Field(
        [],
        max_length=4,
        description="Options with a catch for each year, whose last holds from then on: `[[2000, 1500, 1000]]`.",
    )
    horizon_years: int = Field(5, ge=1, le=50, description="Years that the outlook projects.")
    trial_years: int = Field(
        15, ge=5, le=200, description="Years for which a harvest rule and a removal reference are tested."
    )
    recent_years: int = Field(5, ge=1, le=30, description="The last years, which set recent productivity.")
    rates: list[Chance] = Field(
        [0.05, 0.1, 0.2], max_length=10, description="Constant shares of the biomass to project."
    )
    risk_levels: Annotated[list[Chance], AfterValidator(sorted)] = Field(
        [0.05, 0.25, 0.5], min_length=1, max_length=10, description="Risks to find the largest catch for."
    )
    rebuilding_probability: Chance = Field(
        0.75, description="The chance of being above the LRP at which a stock is rebuilt."
    )
    rebuild_by: int | None = Field(
        None,
        ge=1800,
        le=2200,
        description="Give the largest catch that rebuilds by this year. Default: in ten years.",
    )


class PeriodAdvice(HarvestAdvice):
    """For the reports whose reference points come from the series alone."""

    lrp: Rule
    usr: Rule | None = Field(None, description="The upper stock reference, if there is one.")
    reference_years: Period | None = Field(
        None, description="The period for rules that name none. Default: all years."
    )
    draws: int = Field(5000, ge=100, le=100_000, description="Joint draws behind every probability.")

    def within_period(self, rule: Rule) -> Rule:
        return rule if rule.years else rule.model_copy(update={"years": self.reference_years})

    def rules(self) -> tuple[Rule, Rule | None]:
        return self.within_period(self.lrp), self.usr and self.within_period(self.usr)


class _Argument(Rule):
    source = "argument"
    fraction: float = Field(1.0, gt=0, lt=10)  # 40 would be a percentage


def as_rules(**levels: Level | None) -> dict[str, Rule]:
    """Those of an analyst's ``lrp`` and ``usr`` that were given: each a level, or a rule with ``stock.yml``'s keys."""
    return {name: _as_rule(name, given) for name, given in levels.items() if given is not None}


def _as_rule(name: str, given: Level) -> Rule:
    if isinstance(given, Rule):
        return given
    keys = given if isinstance(given, Mapping) else {"rule": "fixed", "tonnes": given}
    return validated(_Argument, keys, name)
