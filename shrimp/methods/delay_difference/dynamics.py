"""The delay-difference stock stepped forward over several years, by the framework's convention for one.

A year's catch is subtracted from that year's projected survey biomass, and what is left grows into the next.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from shrimp.advice import outlook, status
from shrimp.advice.decisions import Projection
from shrimp.advice.outlook import Dynamics, Productivity
from shrimp.errors import Unavailable
from shrimp.language import say
from shrimp.methods.catch_survey.production.recent import productivity_shift
from shrimp.methods.catch_survey.production.state_space import StateSpaceFit
from shrimp.methods.delay_difference import production
from shrimp.methods.delay_difference.model.fitting import ModelFit
from shrimp.methods.delay_difference.projection import Future, average_future, next_biomass
from shrimp.methods.delay_difference.validation.steps import ValidationSteps
from shrimp.page.formats import number, signed_percent

if TYPE_CHECKING:
    from shrimp.methods.delay_difference.assessment import DelayDifference

Grow = Callable[
    [np.ndarray, int], np.ndarray
]  # from what a catch left, and the years since the last estimate


def dynamics(
    assessment: DelayDifference,
    productivity: Productivity,
    fit: ModelFit | None = None,
    known_catch_t: float | None = None,
) -> Dynamics[np.ndarray]:
    """The state is the biomass at the survey, before that year's catch. With a peel's ``fit``, as of its year."""
    fit = fit or assessment.fit()
    projected, (lrp, usr) = assessment.projection(fit, known_catch_t), assessment.adopted()
    if isinstance(fit, StateSpaceFit):
        start_t, grow, basis = _production(assessment, fit, projected, productivity)
    else:
        start_t, grow, basis = _delay_difference(assessment, fit, projected, productivity)

    def advance(biomass_t: np.ndarray, catch_t: np.ndarray, step: int) -> tuple[np.ndarray, np.ndarray]:
        left_t = np.maximum(biomass_t - catch_t, 0)
        return np.where(left_t > 0, grow(left_t, step + 1), 0), left_t

    on_ssb = assessment.status_quantity == "ssb_t"
    return Dynamics(
        year=int(fit.years[-1]) + 1,
        current_t=projected.current_t,
        current_draws_t=projected.current_draws_t,
        start=np.where(projected.is_exhausted, 0, start_t),
        available_t=lambda biomass_t: biomass_t,
        advance=advance,
        lrp=status.adopted_level("lrp", lrp, *assessment.judged())[1],
        usr=status.adopted_level("usr", usr, *assessment.judged())[1] if usr else None,
        basis=basis,
        status_share=assessment.fraction_forecast(assessment.year).draws if on_ssb else 1.0,
    )


def _delay_difference(
    assessment: DelayDifference, fit: ModelFit, projected: Projection, productivity: Productivity
) -> tuple[np.ndarray, Grow, str]:
    """Recruits are resampled from each draw's own past, and fall in proportion below its lowest biomass."""
    draws, options = assessment.draws(fit), assessment.settings.advice
    years = fit.years[1:][-options.recent_years :] if productivity == "recent" else fit.years
    columns = years - fit.years[0]
    surveyed = assessment.past["recruits_t"].dropna().index.intersection(years)
    recruits_t = draws["recruits_t"][:, (surveyed if len(surveyed) else years) - fit.years[0]]
    future = average_future(fit, draws, options.process_error)
    if productivity == "recent":
        log_error = _log_errors(assessment, fit, draws)[:, columns - 1].mean(axis=1)
        future = Future(draws["natural_mortality"][:, columns].mean(axis=1), log_error)
    lowest_t, seed = draws["biomass_t"].min(axis=1), assessment.settings.seed

    def step(left_t: np.ndarray, joining_t: np.ndarray, count: int) -> np.ndarray:
        return next_biomass(
            draws, left_t, joining_t, future, projected.growth, options.process_error, [seed, 1 + 100 * count]
        )

    def grow(left_t: np.ndarray, count: int) -> np.ndarray:
        picks = np.random.default_rng([seed, 17, count]).integers(recruits_t.shape[1], size=len(left_t))
        return step(
            left_t, recruits_t[np.arange(len(left_t)), picks] * np.minimum(left_t / lowest_t, 1), count
        )

    basis = _basis(productivity, future, years, recruits_t)
    left_t = np.maximum(projected.current_draws_t - projected.known_catch_t, 0)
    return step(left_t, draws["recruits_t"][:, -1], 0), grow, basis


def _basis(productivity: Productivity, future: Future, years: np.ndarray, recruits_t: np.ndarray) -> str:
    values = {
        "mortality": np.median(future.mortality),
        "years": f"{years[0]}–{years[-1]}",
        "mean": number(np.median(recruits_t.mean(axis=1))),
    }
    if productivity == "average":
        return say(
            "At average productivity, natural mortality varies about {mortality:.2f} and recruitment is "
            "drawn from that "
            "of {years}, which averaged {mean} t.",
            **values,
        )
    return say(
        "At recent productivity, natural mortality varies about {mortality:.2f}, the change that the model does not "
        "explain stays at {change} a year, and recruitment is drawn from that of {years}, which averaged {mean} t. "
        "In both, recruitment falls in proportion once the stock is below its lowest estimate.",
        change=signed_percent(np.expm1(np.median(future.log_error))),
        **values,
    )


def _log_errors(assessment: DelayDifference, fit: ModelFit, draws: dict[str, np.ndarray]) -> np.ndarray:
    """Draws by years after the first: what the whole stock's equation leaves unexplained."""
    growth, catch_t = assessment.data.growth.loc[fit.years], assessment.data.catch_t[fit.years].to_numpy()
    left_t = np.maximum(draws["biomass_t"] - catch_t, 0.05 * draws["biomass_t"])
    carried_t = growth["g"].to_numpy() * left_t + growth["g_recruits"].to_numpy() * draws["recruits_t"]
    return np.log(draws["biomass_t"][:, 1:] / carried_t[:, :-1]) + draws["natural_mortality"][:, 1:]


def _production(
    assessment: DelayDifference, fit: StateSpaceFit, projected: Projection, productivity: Productivity
) -> tuple[np.ndarray, Grow, str]:
    draws, settings = assessment.draws(fit), assessment.settings
    catch_t = assessment.data.catch_t[fit.years].to_numpy()
    shift, basis = productivity_shift(fit, draws, catch_t, productivity, settings.advice.recent_years)

    def grow(left_t: np.ndarray, count: int) -> np.ndarray:
        return fit.step(draws, left_t, 0.0, np.random.default_rng([settings.seed, 1 + 100 * count])) * shift

    return projected.next_draws_t * shift, grow, basis


def peeled_fits(assessment: DelayDifference) -> dict[int, ModelFit]:
    """The advice model's, by last year, for the peels that passed their checks."""
    if assessment.uses_production:
        return production.peeled_fits(assessment)
    if not assessment.laplace_fit(assessment.advice_model).converged:
        return {}
    return ValidationSteps(assessment, assessment.advice_model).passed_peels


def hindcasts(assessment: DelayDifference, horizon: int) -> pd.DataFrame:
    """From each peel that removes a survey, with the catches that were then taken."""
    if not assessment.settings.validation.run:
        raise Unavailable(say("validation is turned off"))
    catch_t, parts = assessment.data.catch_t.astype(float), []
    for year, fit in peeled_fits(assessment).items():
        one = dynamics(assessment, "average", fit, catch_t[year])
        steps = outlook.run(one, catch_t.loc[year + 1 : year + horizon].tolist())
        parts.append(
            outlook.hindcast_rows(year, one.current_t, year + 1, [step.available_t for step in steps])
        )
    if not parts:
        raise Unavailable(say("no earlier year could be fitted"))
    return pd.concat(parts, ignore_index=True)
