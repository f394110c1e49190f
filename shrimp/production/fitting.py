"""Either production model fitted to a stock's tables, with its peels and its dynamics, and the choice between them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from shrimp.advice.outlook import Dynamics
from shrimp.inference.bootstrap import LIMITS
from shrimp.inference.parallel import Run, compute
from shrimp.inference.result import AnyFit, TableFit, by_year, parameter
from shrimp.production.aspic import fit_surplus
from shrimp.production.data import MIN_YEARS, ProductionData
from shrimp.production.inputs import ProductionInputs
from shrimp.production.motion import production_dynamics, productivity_shift
from shrimp.production.result import PEEL_BOOTSTRAPS, FitWithData
from shrimp.production.settings import Production
from shrimp.production.state_space import StateSpaceFit, fit_state_space
from shrimp.production.trials import Trials, production_trials

_DRAWS = 4000
_FAR = 0.15
_LEAST_SCATTER = 0.05  # less than any survey's own error


@dataclass(frozen=True, repr=False, kw_only=True)
class ProductionFit(FitWithData):
    """Limits are 80%. ``whole`` is the fit as its own model gave it, which steps the stock forward."""

    data: ProductionData
    options: Production
    whole: AnyFit

    def beside_survey(self) -> tuple[pd.Series, pd.DataFrame]:
        survey = self.data.main_survey
        return survey.fitted(self).set_index("year")["estimate"], survey.table

    def with_last_catch(self, catch_t: float) -> "ProductionFit":
        catches_t = self.data.catch_t.copy()
        catches_t.iloc[-1] = catch_t
        return fit_model(self.model, replace(self.data, catch_t=catches_t), self.options, self.seed, self.run)

    def trials(self, years: int) -> Trials:
        inputs, survey = self.data.inputs, self.data.main_survey.table
        surveyed = np.intersect1d(inputs.years, survey["year"][survey["estimate"] > 0])
        peels = {int(year): self._peel(inputs.up_to(year)) for year in surveyed[MIN_YEARS - 1 : -1][-years:]}
        return production_trials(self.whole, peels, inputs, survey, self.seed)

    def _peel(self, inputs: ProductionInputs) -> AnyFit:
        if self.model == "state-space":
            return self.run(fit_state_space, inputs, self.options)
        return self.run(fit_surplus, inputs, self.options, PEEL_BOOTSTRAPS, self.seed)

    def dynamics(self, recent_years: int | None) -> Dynamics:
        inputs, shift = self.data.inputs, np.ones(1)
        if isinstance(self.whole, StateSpaceFit):
            shift = productivity_shift(self.whole, self.samples, inputs.catch_to_next_survey, recent_years)
        dynamics = production_dynamics(self.whole, self.samples, int(inputs.years[-1]), self.seed, shift)
        rest_t = None if inputs.last_catch is None else (1 - inputs.survey_time) * inputs.last_catch
        return replace(dynamics, known_catch_t=rest_t, before_survey=inputs.survey_time)


def fit_model(
    model: str, data: ProductionData, options: Production, seed: int, run: Run = compute
) -> ProductionFit:
    if model == "state-space":
        whole = run(fit_state_space, data.inputs, options)
        table = run(tabulate_state_space, whole, seed)
    else:
        whole = table = run(fit_surplus, data.inputs, options, options.bootstraps, seed)
    return ProductionFit(**vars(table), seed=seed, run=run, data=data, options=options, whole=whole)


def tabulate_state_space(fit: StateSpaceFit, seed: int) -> TableFit:
    """The state-space fit in the form of the least-squares ones: with samples, and 80% limits."""
    series, parameters = fit.series(), fit.parameters()
    with np.errstate(all="ignore"):
        relative_se = parameters["se"] / parameters["estimate"]
        for table, log_se in ((series, series["log_se"]), (parameters, relative_se)):
            for name, share in zip(("lower", "upper"), LIMITS, strict=True):
                table[name] = table["estimate"] * np.exp(ndtri(share) * log_se)
    draws = fit.draws(_DRAWS, seed) if fit.converged else {}
    return TableFit(
        nll=fit.nll,
        max_gradient=fit.max_gradient,
        checks=fit.checks,
        seconds=fit.seconds,
        penalised=True,
        model=fit.model,
        parameter_table=parameters,
        series_table=series,
        samples={name: values for name, values in draws.items() if name not in fit.theta},
        blank_quantities=fit.quantities,
    )


def choose(aspic: TableFit, state_space: TableFit) -> tuple[str, str]:
    """The model that gives the advice where the settings name none, and a name for the reason.

    ASPIC's model is the state-space one without process error. It needs no priors, so it is kept where leaving
    that error out makes no difference.
    """
    if not aspic.converged:
        return "state-space", "aspic failed"
    if not state_space.converged:
        return "production", "state-space failed"
    survey = [{check.name: check.status for check in fit.checks}["survey"] for fit in (aspic, state_space)]
    if survey == ["warn", "pass"]:
        return "state-space", "aspic strays"
    ours, theirs = (by_year(fit, "b_over_bmsy").iloc[-1] for fit in (aspic, state_space))
    if abs(ours / theirs - 1) <= _FAR:
        return "production", "agree"
    if parameter(aspic, "residual_sd") > _LEAST_SCATTER:
        return "state-space", "disagree"
    return "production", "no scatter"
