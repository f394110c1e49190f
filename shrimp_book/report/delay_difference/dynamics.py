"""The delay-difference stock stepped from survey to survey: it gives its catch, and what is left grows and dies."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from shrimp.advice import outlook
from shrimp.advice.hindcasts import hindcast_rows
from shrimp.advice.outlook import Dynamics
from shrimp.delay_difference.model.fitting import ModelFit
from shrimp.delay_difference.projection import Future, average_future, next_biomass
from shrimp.errors import Unavailable
from shrimp.language import say
from shrimp.production.state_space import StateSpaceFit
from shrimp_book.formats import number, signed_percent, year_ranges
from shrimp_book.report.delay_difference import production
from shrimp_book.report.production.recent import productivity_shift
from shrimp_book.studies.delay_difference.validation.steps import ValidationSteps

if TYPE_CHECKING:
    from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy

# From the biomass at a survey, the catch before the next, and the years since the last estimate.
Step = Callable[[np.ndarray, np.ndarray | float, int], np.ndarray]


def dynamics(
    assessment: DelayDifferenceStudy, recent_years: int | None, fit: ModelFit | None = None
) -> Dynamics:
    """The state is the biomass at the survey. With a peel's ``fit``, as of its year."""
    fit = fit or assessment.fit()
    projected = assessment.projection(fit)
    if isinstance(fit, StateSpaceFit):
        step, basis = _production(assessment, fit, recent_years)
    else:
        step, basis = _delay_difference(assessment, fit, projected.growth, recent_years)
    return Dynamics(
        survey_year=int(fit.years[-1]),
        start=projected.current_draws_t,
        advance=lambda biomass_t, catch_t, gone: np.where(
            biomass_t > catch_t, step(biomass_t, catch_t, gone), 0
        ),
        biomass_t=lambda biomass_t: biomass_t,
        known_catch_t=projected.known_catch_t,
        before_survey=assessment.data.share_before_survey,
        basis=basis,
    )


def _delay_difference(
    assessment: DelayDifferenceStudy, fit: ModelFit, growth: tuple[float, float], recent_years: int | None
) -> tuple[Step, str]:
    """The last survey's recruits join first. Later ones are resampled from each draw's own surveyed past, and fall in
    proportion below its lowest biomass."""
    draws, options = assessment.draws(fit), assessment.settings.advice
    years = fit.years[1:][-recent_years:] if recent_years else fit.years
    surveyed = assessment.past["recruits_t"].dropna().index.intersection(years).to_numpy()
    recruit_years = surveyed if len(surveyed) else years
    recruits_t = draws["recruits_t"][:, recruit_years - fit.years[0]]
    future = average_future(fit, draws, options.process_error)
    if recent_years:
        columns = years - fit.years[0]
        log_error = _log_errors(assessment, fit, draws)[:, columns - 1].mean(axis=1)
        future = Future(draws["natural_mortality"][:, columns].mean(axis=1), log_error)
    lowest_t, seed = draws["biomass_t"].min(axis=1), assessment.settings.seed

    def step(biomass_t: np.ndarray, catch_t: np.ndarray | float, gone: int) -> np.ndarray:
        left_t, joining_t = np.maximum(biomass_t - catch_t, 0), draws["recruits_t"][:, -1]
        if gone:
            picks = np.random.default_rng([seed, 17, gone]).integers(recruits_t.shape[1], size=len(left_t))
            joining_t = recruits_t[np.arange(len(left_t)), picks] * np.minimum(biomass_t / lowest_t, 1)
        return next_biomass(
            draws, left_t, joining_t, future, growth, options.process_error, [seed, 1 + 100 * gone]
        )

    return step, _basis(bool(recent_years), future, recruit_years, recruits_t)


def _basis(is_recent: bool, future: Future, years: np.ndarray, recruits_t: np.ndarray) -> str:
    values = {
        "mortality": np.median(future.mortality),
        "years": year_ranges(years),
        "mean": number(np.median(recruits_t.mean(axis=1))),
    }
    if not is_recent:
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


def _log_errors(assessment: DelayDifferenceStudy, fit: ModelFit, draws: dict[str, np.ndarray]) -> np.ndarray:
    """Draws by years after the first: what the whole stock's equation leaves unexplained."""
    growth, catch_t = assessment.data.growth.loc[fit.years], assessment.data.catch_t[fit.years].to_numpy()
    left_t = np.maximum(draws["biomass_t"] - catch_t, 0.05 * draws["biomass_t"])
    carried_t = growth["g"].to_numpy() * left_t + growth["g_recruits"].to_numpy() * draws["recruits_t"]
    return np.log(draws["biomass_t"][:, 1:] / carried_t[:, :-1]) + draws["natural_mortality"][:, 1:]


def _production(
    assessment: DelayDifferenceStudy, fit: StateSpaceFit, recent_years: int | None
) -> tuple[Step, str]:
    draws, seed = assessment.draws(fit), assessment.settings.seed
    shift, basis = productivity_shift(fit, draws, assessment.data.catch_t[fit.years].to_numpy(), recent_years)

    def step(biomass_t: np.ndarray, catch_t: np.ndarray | float, gone: int) -> np.ndarray:
        return shift * fit.step(draws, biomass_t, catch_t, np.random.default_rng([seed, 1 + 100 * gone]))

    return step, basis


def peeled_fits(assessment: DelayDifferenceStudy) -> dict[int, ModelFit]:
    """The advice model's, by last year, for the peels that passed their checks."""
    if assessment.uses_production:
        return production.peeled_fits(assessment)
    if not assessment.laplace_fit(assessment.advice_model).converged:
        return {}
    return ValidationSteps(assessment, assessment.advice_model).passed_peels


def hindcasts(assessment: DelayDifferenceStudy, horizon: int) -> pd.DataFrame:
    """From each peel that removes a survey, with the catches that were then taken."""
    if not assessment.settings.validation.run:
        raise Unavailable(say("validation is turned off"))
    catch_t, parts = assessment.data.catch_t.astype(float), []
    for year, fit in peeled_fits(assessment).items():
        found_t = outlook.surveys(
            dynamics(assessment, None, fit), catch_t.loc[year:].iloc[:-1].head(horizon).tolist()
        )
        parts.append(hindcast_rows(year, fit.estimate("biomass_t")[-1], year + 1, found_t))
    if not parts:
        raise Unavailable(say("no earlier year could be fitted"))
    return pd.concat(parts, ignore_index=True)
