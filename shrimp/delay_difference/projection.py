"""The stock stepped from survey to survey: it gives its catch, and what is left grows and dies."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shrimp.advice.decisions import Projection
from shrimp.advice.future import Future
from shrimp.advice.outlook import Dynamics
from shrimp.advice.rules import History
from shrimp.advice.settings import Level, as_rules
from shrimp.delay_difference.equations import next_biomass
from shrimp.delay_difference.model.assemble import GROWTH
from shrimp.delay_difference.model.fitting import FitData, ModelFit, require_own_fit
from shrimp.delay_difference.model.parameters import field_sd
from shrimp.delay_difference.settings import Advice, GrowthRule, Scenario
from shrimp.errors import InputError, Problem, choose_from
from shrimp.inference.result import NamedFit
from shrimp.production.motion import Draws, productivity_shift
from shrimp.production.state_space import StateSpaceFit
from shrimp.settings import Arguments, overridden

# From the biomass at a survey, the catch before the next, and the years since the last estimate.
Step = Callable[[np.ndarray, np.ndarray | float, int], np.ndarray]
_OPTIONS = ("draws", "growth", "process_error", "catch_before_survey", "recent_years", "horizon_years")


def future(
    fit: ModelFit, lrp: Level | None = None, usr: Level | None = None, *, seed: int = 1, **options: Any
) -> Future:
    """The stock at its last survey, ready to project. Raises FitError if the fit failed.

    It is judged on total biomass: for SSB, use ``Assessment.future``. ``lrp`` and ``usr`` are tonnes, or rules as in
    ``stock.yml``, and the default LRP is a fifth of the highest biomass. ``options`` are the ``advice`` settings
    ``draws``, ``growth``, ``process_error``, ``catch_before_survey``, ``recent_years`` and ``horizon_years``.

    >>> future = delay_difference.future(fit, lrp=8000, usr={"rule": "mean", "fraction": 0.8})
    >>> charts.fan(advice.project(future, catches_t=[0, 1000]))
    """
    require_own_fit(fit)
    for name in options.keys() - set(_OPTIONS):
        raise InputError(Problem(name, "it is not an option", choose_from(name, _OPTIONS)))
    chosen = overridden(Advice(), **as_rules(lrp=lrp, usr=usr), **options)
    seed = overridden(Arguments(), seed=seed).seed
    draws, early = fit.draws(chosen.draws, seed), chosen.catch_before_survey or 0.0
    known_t = (1 - early) * float(fit.data.inputs.catch_t.iloc[-1])

    def dynamics_of(recent_years: int | None) -> Dynamics:
        step = yearly_step(fit, fit.data, draws, chosen, seed, recent_years)
        return dynamics(fit, draws, step, known_t, early)

    series, history, rules = fit.series("biomass_t"), history_of(past(fit, 1.0)), (chosen.lrp, chosen.usr)
    return Future.of(dynamics_of, series, history, draws["biomass_t"], rules, chosen, seed).noting(fit)


def past(fit: NamedFit, fraction: pd.Series | float) -> pd.DataFrame:
    """The fit's history, as ``reference_points/productivity.py`` describes it. ``fraction`` is the spawners'."""
    table = pd.DataFrame({"biomass_t": fit.estimate("biomass_t")}, pd.Index(fit.years, name="year"))
    table = table.assign(fraction=fraction, stock_t=table["biomass_t"] * fraction, recruits_t=np.nan)
    if not isinstance(fit, ModelFit):
        return table
    estimates = {name: fit.estimate(name)[None] for name in fit.quantities}
    later = fit.years[1:]  # no step leads into the first year
    return table.assign(
        recruits_t=pd.Series(fit.estimate("recruits_t"), fit.years)[fit.data.inputs.surveyed_years(group=1)],
        mortality=pd.Series(fit.estimate("natural_mortality")[1:], later),
        process_error=pd.Series(_process_errors(fit.data, estimates, np.inf)[0], later),
    ).join(fit.data.measured_growth)


def history_of(past: pd.DataFrame) -> History:
    return History(past["stock_t"], past["recruits_t"].shift(-1).dropna())


def _process_errors(data: FitData, draws: Draws, most_caught: float) -> np.ndarray:
    """Draws by years after the first: the factor that the whole stock's equation leaves unexplained."""
    biomass_t, recruits_t = draws["biomass_t"][:, :-1], draws["recruits_t"][:, :-1]
    count = biomass_t.shape[1]
    catch_t = np.minimum(data.inputs.catch_t.to_numpy()[:count], most_caught * biomass_t)
    (g, g_recruits), m = data.growth[GROWTH].to_numpy()[:count].T, draws["natural_mortality"][:, 1:]
    return draws["biomass_t"][:, 1:] / next_biomass(biomass_t, catch_t, recruits_t, g, g_recruits, m)


def growth_after(year: int, measured: pd.DataFrame, rule: GrowthRule) -> tuple[float, float]:
    """``g`` and ``g_recruits`` for a projection. From a past year it has only earlier rates, since that year's own
    depends on the next survey."""
    if year < measured.index[-1]:
        known = measured[measured.index < year]
        measured = known.fillna(measured.mean()[known.isna().all()])
    chosen = measured.ffill().iloc[-1] if rule == "last" else measured.agg(rule)
    return float(chosen["g"]), float(chosen["g_recruits"])


class Conditions(NamedTuple):
    """What a projection assumes, by draw."""

    mortality: np.ndarray  # its mean
    log_error: np.ndarray  # the median of the whole stock's process error
    recruits_t: np.ndarray  # draws by the ``recruit_years``, to resample
    recruit_years: np.ndarray
    covariate: float  # that of the ``mortality``


def conditions(
    fit: ModelFit, data: FitData, draws: Draws, process_error: bool, period: int | Scenario | None
) -> Conditions:
    """Those of so many recent years, or of a scenario's years, or on average."""
    steps = fit.years[1:]  # none leads into the first year
    if isinstance(period, Scenario):
        spans = period.years, period.mortality_years or period.years
        years, mortality_years = (steps[(steps >= first) & (steps <= last)] for first, last in spans)
    else:
        years = mortality_years = steps[-period:] if period else fit.years
    surveyed = np.intersect1d(years, data.inputs.surveyed_years(group=1))
    recruit_years = surveyed if len(surveyed) else years
    if period:
        mortality = draws["natural_mortality"][:, mortality_years - fit.years[0]].mean(axis=1)
        covariate = float(data.driver.anomaly(mortality_years).mean()) if data.driver else 0.0
        log_error = np.log(_process_errors(data, draws, most_caught=0.95))[:, years - steps[0]].mean(axis=1)
    else:
        # SDD's and TLM's errors have a mean of one, and so a median below it. SEAM's have a median of one at each
        # knot, which gives them a mean above one, and their sum over knots lies nearer to that mean.
        sd = draws["process_sd"] * process_error
        knot_sd = field_sd(fit.theta, "B") * process_error if fit.model == "seam" else 0.0
        mortality, log_error = fit.next_mortality(draws), (knot_sd**2 - sd**2) / 2
        covariate = fit.last_covariate
    recruits_t = draws["recruits_t"][:, recruit_years - fit.years[0]]
    return Conditions(mortality, log_error, recruits_t, recruit_years, covariate)


def yearly_step(
    fit: ModelFit, data: FitData, draws: Draws, options: Advice, seed: int, period: int | Scenario | None
) -> Step:
    """The last survey's recruits join first. Later ones are resampled from each draw's own surveyed past, and fall in
    proportion below its lowest biomass. Mortality and process error vary as fitted, and any driver moves mortality
    on from the level of the period. A scenario keeps its own."""
    assumed = conditions(fit, data, draws, options.process_error, period)
    g, g_recruits = growth_after(fit.years[-1], data.measured_growth, options.growth)
    mortality_sd = draws["mortality_sd"] * options.process_error
    process_sd = draws["process_sd"] * options.process_error
    lowest_t, count = draws["biomass_t"].min(axis=1), len(process_sd)
    driver = None if isinstance(period, Scenario) else data.driver and data.driver.as_of(fit.years[-1])

    def step(biomass_t: np.ndarray, catch_t: np.ndarray | float, gone: int) -> np.ndarray:
        recruits_t = draws["recruits_t"][:, -1]
        if gone:
            picks = np.random.default_rng([seed, 17, gone]).integers(len(assumed.recruit_years), size=count)
            recruits_t = assumed.recruits_t[np.arange(count), picks] * np.minimum(biomass_t / lowest_t, 1)
        deviates = np.random.default_rng([seed, 1 + 100 * gone]).standard_normal((2, count))
        m = assumed.mortality * np.exp(mortality_sd * deviates[0] - mortality_sd**2 / 2)
        if driver:
            m = m * np.exp(draws["beta_m"] * (driver.ahead(gone) - assumed.covariate))
        tau = np.exp(assumed.log_error + process_sd * deviates[1])
        return next_biomass(biomass_t, catch_t, recruits_t, g, g_recruits, m, tau)

    return step


def production_step(
    fit: StateSpaceFit, catches_t: pd.Series, draws: Draws, seed: int, recent_years: int | None
) -> Step:
    """For a stock without recruits or growth. ``catches_t`` are the past ones."""
    shift = productivity_shift(fit, draws, catches_t.to_numpy(), recent_years)
    return lambda biomass_t, catch_t, gone: (
        shift * fit.step(draws, biomass_t, catch_t, np.random.default_rng([seed, 1 + 100 * gone]), gone)
    )


def dynamics(fit: NamedFit, draws: Draws, step: Step, known_catch_t: float, before_survey: float) -> Dynamics:
    """The state is the biomass at the survey. A draw that cannot give its catch is exhausted."""

    def advance(biomass_t: np.ndarray, catch_t: np.ndarray | float, gone: int) -> np.ndarray:
        return np.where(biomass_t > catch_t, step(biomass_t, catch_t, gone), 0)

    start_t = draws["biomass_t"][:, -1]
    return Dynamics(int(fit.years[-1]), start_t, advance, lambda state: state, known_catch_t, before_survey)


def one_year(fit: NamedFit, moving: Dynamics, growth: tuple[float, float]) -> Projection:
    """For the framework's tables: to the next survey, with only the catch that is already known."""
    known_t = moving.known_catch_t or 0.0
    later_t = moving.advance(moving.start, known_t, 0)
    return Projection(float(fit.estimate("biomass_t")[-1]), moving.start, later_t, known_t, growth)
