"""Which production model gives the advice, where the settings name none."""

from shrimp.inference.result import TableFit

_FAR = 0.15
_LEAST_SCATTER = 0.05  # less than any survey's own error


def choose(aspic: TableFit, state_space: TableFit) -> tuple[str, str]:
    """The model, and the reason as a clause.

    ASPIC's model is the state-space one without process error. It needs no priors, so it is kept where leaving
    that error out makes no difference.
    """
    if not aspic.converged:
        return "state-space", "the model without process error failed its checks"
    if not state_space.converged:
        return "production", "the state-space model failed its checks"
    survey = [{check.name: check.status for check in fit.checks}["survey"] for fit in (aspic, state_space)]
    if survey == ["warn", "pass"]:
        return "state-space", "it follows the survey, from which the model without process error strays"
    scatter = aspic.parameters().set_index("name")["estimate"]["residual_sd"]
    ours, theirs = (fit.series("b_over_bmsy")["estimate"].iloc[-1] for fit in (aspic, state_space))
    if abs(ours / theirs - 1) > _FAR and scatter > _LEAST_SCATTER:
        return "state-space", (
            f"the two disagree, with the last biomass at {theirs:.2f} times that at MSY with process error and "
            f"{ours:.2f} without, and only the state-space model allows for changes that the catch did not cause"
        )
    if abs(ours / theirs - 1) > _FAR:
        return "production", "it follows the indices too closely to leave room for process error"
    return (
        "production",
        "it passed its checks, needs no priors, and gives much the status that the state-space model does",
    )
