"""The settings of the delay-difference report."""

from typing import Annotated, Literal

from pydantic import Field, PositiveFloat

from shrimp.advice.settings import OutlookAdvice, Period, Rule
from shrimp.settings import LogNormal, Section

ModelName = Literal["sdd", "tlm", "seam"]
GrowthRule = Literal["median", "mean", "last"]


class WeakPriors(Section):
    survey_sd: LogNormal = Field(
        (0.2, 0.5), description="SDD: of the log index. Each prior is `[median, log SD]`."
    )
    extra_survey_sd: LogNormal = Field((0.1, 0.7), description="In its place, what is added to a known CV.")
    recruit_survey_sd: LogNormal = Field((0.5, 0.5), description="SDD: of the log recruit index.")
    extra_recruit_survey_sd: LogNormal = Field(
        (0.3, 0.7), description="In its place, what is added to a known CV."
    )
    process_sd: LogNormal = Field((0.15, 0.7), description="SDD and TLM: of the biomass process error.")
    field_sd: LogNormal = Field((0.3, 0.7), description="SEAM: of the biomass field at a knot.")
    recruit_process_sd: LogNormal = Field((0.6, 0.7), description="Of the yearly change in log recruitment.")
    mortality_sd: LogNormal = Field((0.3, 0.4), description="Of log natural mortality between years.")
    mean_mortality: LogNormal = Field((0.4, 0.7), description="Mean natural mortality.")


class Model(Section):
    first_year: int | None = Field(None, description="First model year. Default: the first surveyed.")
    natural_mortality: Annotated[float, Field(gt=0, le=5)] | None = Field(
        None, description="Fixes instantaneous natural mortality in every year. Default: estimated by year."
    )
    catchability: PositiveFloat = Field(1.0, description="Catchability of the main trawl, q_I.")
    recruit_catchability: PositiveFloat | None = Field(
        None, description="Fixes q_R and drops its prior. Default: estimated."
    )
    recruit_catchability_bound: float = Field(0.5, ge=0, description="Lower bound of the prior on q_R.")
    recruit_catchability_beta: tuple[Annotated[float, Field(gt=1)], Annotated[float, Field(gt=1)]] = Field(
        (2.0, 10.0), description="Shapes of the beta prior on q_R minus its bound."
    )
    priors: Literal["auto", "always", "never"] = Field(
        "auto",
        description="When to add weak priors. `auto` adds them only if the plain fit fails or degenerates.",
    )
    weak_priors: WeakPriors = WeakPriors()
    observation: Literal["lognormal", "gamma"] = Field(
        "lognormal", description="Distribution of positive observations. For gamma, each sigma is a CV."
    )
    spread: Literal["constant", "yearly"] = Field(
        "constant", description="TLM and SEAM: whether the spread among tows may change from year to year."
    )
    initial: Literal["estimated", "diffuse"] = Field(
        "estimated", description="SDD and TLM: estimate B_0 and R_0, or integrate the first states out."
    )
    knots: int = Field(25, ge=2, le=300, description="Number of k-means knots, if there is no knots table.")
    fixed: dict[str, float] = Field(
        {}, description="Parameters to fix, named and scaled as in parameters.csv: `{log_sigma_tau: -2.3}`."
    )
    mortality_covariate: Literal["bottom_temperature"] | None = Field(
        None, description="Let log natural mortality follow the survey's mean `bottom_temp_c`."
    )
    missing_growth: Literal["error", "mean"] = Field(
        "error", description="For a year absent from the growth table: stop, or assume the other years' mean."
    )

    @property
    def other_observation(self) -> str:
        return "gamma" if self.observation == "lognormal" else "lognormal"


class Advice(OutlookAdvice):
    model: Literal[ModelName, "state-space"] | None = Field(
        None, description="The model behind the advice. Default: the most detailed that the tables allow."
    )
    inference: Literal["laplace", "nuts"] = Field("laplace", description="How that model is fitted.")
    lrp: Rule = Field(Rule(rule="highest", fraction=0.2), description="The limit reference point.")
    usr: Rule | None = Field(None, description="The upper stock reference, if managers have set one. A rule.")
    basis: Literal["ssb", "biomass"] | None = Field(
        None,
        description="What status and limits in tonnes are of. Default: SSB, if any year has an SSB fraction.",
    )
    candidates: dict[str, Rule] = Field(
        {}, description="Other named rules, to show beside the usual candidates."
    )
    removal_basis: Literal["biomass", "ssb"] = Field(
        "biomass",
        description="Whether the removal reference is of all catch over biomass, or of female catch over SSB.",
    )
    draws: int = Field(5000, ge=100, le=100_000, description="Joint draws behind every probability.")
    growth: GrowthRule = Field("median", description="Growth rates assumed for the projection.")
    process_error: bool = Field(
        True, description="Whether the projection allows for next year's process error and mortality."
    )
    catch_before_survey: Annotated[float, Field(ge=0, le=1)] | None = Field(
        None,
        description="The share of a season's catch that is taken before its survey, for projections. Default: from the "
        "logbooks, or else none.",
    )
    catch_to_year_end_t: dict[int, Annotated[float, Field(ge=0)]] = Field(
        {},
        description="By year, the catch from its survey to its end, where the records stop short: `{2024: 250}`.",
    )


class Scenario(Section):
    years: Period = Field(description="The period whose growth, recruitment and mortality are simulated.")
    mortality_years: Period | None = Field(None, description="Another period to take mortality from.")


class Simulations(Section):
    run: bool = Field(True, description="Whether to simulate MSY, and harvest rules by scenario.")
    scenarios: dict[str, Scenario] = Field(
        {}, description="Productivity scenarios. Default: one, of all years."
    )
    max_rate: Annotated[float, Field(gt=0, lt=1)] = Field(
        0.05, description="The highest exploitation simulated."
    )
    rate_steps: int = Field(10, ge=2, le=50, description="Equal steps from zero to it.")
    runs: int = Field(5000, ge=100, le=20_000, description="Runs of each scenario, setting and rate.")
    years: int = Field(200, ge=20, le=1000, description="Length of an MSY run. Its last quarter is kept.")
    recruit_lag: int = Field(4, ge=1, le=10, description="Lag of the autocorrelation in recruitment.")
    process_error_mean: Literal["one", "period"] = Field(
        "one",
        description="The mean of process error: one, as in the framework, or as fitted in the scenario's years.",
    )
    harvest_years: int = Field(
        30, ge=5, le=200, description="Length of a scenario's run under a harvest rule."
    )


class Aim(Section):
    index_years: int = Field(3, ge=1, le=10, description="Years of stock size that a catch is divided by.")
    parent_lags: list[Annotated[int, Field(ge=1, le=20)]] = Field(
        [4, 5, 6], min_length=1, description="Years back to the stocks that produced a year's spawners."
    )


class Validation(Section):
    run: bool = Field(
        True, description="Whether to build the validation chapter, which takes most of the time."
    )
    peels: int = Field(10, ge=1, le=50, description="Calendar years to peel back.")
    jitters: int = Field(8, ge=1, le=1000, description="Fits from scattered starting values.")
    replicates: int = Field(40, ge=2, le=2000, description="Simulated surveys in the self-test.")
    nuts: list[ModelName] = Field(
        ["tlm", "sdd"], description="Models to sample by NUTS. SEAM takes many minutes."
    )
    nuts_beyond_advice: bool = Field(
        True, description="Whether the document also samples those of them that give no advice."
    )


class Nuts(Section):
    warmup: int = Field(500, ge=50, le=100_000, description="Warm-up steps of each of the four chains.")
    draws_per_chain: int = Field(1250, ge=50, le=100_000, description="Draws kept from each.")
