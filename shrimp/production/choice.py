"""Which production model gives the advice, where the settings name none."""

from shrimp.inference.result import TableFit
from shrimp.production.trials import by_year, parameter

_FAR = 0.15
_LEAST_SCATTER = 0.05  # less than any survey's own error


def choose(aspic: TableFit, state_space: TableFit) -> tuple[str, str]:
    """The model, and a name for the reason.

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
