"""The settings of the catch-survey report."""

from typing import Annotated, Literal

from pydantic import Field, PositiveFloat

from shrimp.advice.settings import OutlookAdvice, PeriodAdvice, Rule
from shrimp.settings import Fraction, Section

Mortality = Annotated[float, Field(gt=0, le=5)]
PartOfYear = Annotated[float, Field(ge=0, le=1)]


class Csa(Section):
    natural_mortality: Mortality | None = Field(
        None, description="M. The catch-survey and per-recruit analyses need it."
    )
    catch_timing: PartOfYear = Field(
        0.5, description="The part of the year between the survey and the catch."
    )
    recruit_selectivity: PositiveFloat = Field(
        1.0, description="The survey's catchability of recruits over that of post-recruits."
    )
    process_error: bool = Field(False, description="Whether the dynamics err, as well as the survey.")
    process_weight: PositiveFloat = Field(
        1.0, description="Weight of process errors, where the post-recruits' is one."
    )
    recruit_weight: PositiveFloat = Field(1.0, description="Weight of the recruits' errors.")
    partial_recruitment: Fraction | None = Field(None, description="F on recruits over F on post-recruits.")
    other_mortalities: list[Mortality] = Field(
        [], max_length=6, description="For the sensitivity test. Default: 0.7, 1.6 and 2.4 times M."
    )
    bootstraps: int = Field(2000, ge=100, le=20_000, description="Residual bootstraps.")
    peels: int = Field(
        5, ge=1, le=20, description="Years to drop in the retrospective analysis of any model."
    )


class Inputs(Section):
    survey_mean: Literal["geometric", "arithmetic"] = Field(
        "geometric", description="The stratified mean that scales the indices."
    )
    selectivity: tuple[PositiveFloat, float] | None = Field(
        None,
        description="`[a, b]`: the fishery keeps 1 / (1 + exp(-a length - b)). Replaces the fit to paired tows.",
    )
    selectivity_mm: tuple[PositiveFloat, PositiveFloat] | None = Field(
        None, description="The lengths that the fit uses. Default: all."
    )
    swept_area: list[str] | None = Field(
        None,
        description="The indices in `indices` that are swept-area biomass in tonnes; `[]` if none is. Others may be "
        "in any unit. Default: those named in `production.priors.catchability`, or else a guess, with a notice, "
        "which is kept only if the zone does not depend on it.",
    )


class PerRecruit(Section):
    plus_group: bool = Field(False, description="Whether the last age stands for all older ones too.")
    spawning_time: PartOfYear = Field(
        0.0, description="The part of a year's mortality that comes before spawning."
    )
    spawning_percents: list[Annotated[float, Field(gt=0, lt=100)]] = Field(
        [50.0, 20.0], description="Give F at these percentages of unfished eggs."
    )


class CatchSurveyAdvice(OutlookAdvice, PeriodAdvice):
    model: Literal["csa", "production", "state-space"] | None = Field(
        None,
        description="The model behind the advice. Default: CSA, if it has its tables; else `production` (ASPIC's "
        "model), unless it fails or the data favour `state-space`.",
    )
    lrp: Rule = Field(
        Rule(rule="mean", fraction=0.5),
        description="The limit reference point. For the production models the default is half of `bmsy`.",
    )
