"""Which production model gives the advice, where the settings name none."""

from shrimp.inference.result import TableFit
from shrimp.language import say

_FAR = 0.15
_LEAST_SCATTER = 0.05  # less than any survey's own error


def choose(aspic: TableFit, state_space: TableFit) -> tuple[str, str]:
    """The model, and the reason as a clause.

    ASPIC's model is the state-space one without process error. It needs no priors, so it is kept where leaving
    that error out makes no difference.
    """
    if not aspic.converged:
        return "state-space", say("the model without process error failed its checks")
    if not state_space.converged:
        return "production", say("the state-space model failed its checks")
    survey = [{check.name: check.status for check in fit.checks}["survey"] for fit in (aspic, state_space)]
    if survey == ["warn", "pass"]:
        return "state-space", say("it follows the survey, from which the model without process error strays")
    scatter = aspic.parameters().set_index("name")["estimate"]["residual_sd"]
    ours, theirs = (fit.series("b_over_bmsy")["estimate"].iloc[-1] for fit in (aspic, state_space))
    if abs(ours / theirs - 1) > _FAR and scatter > _LEAST_SCATTER:
        return "state-space", (
            say(
                "the two disagree, with the last biomass at {theirs:.2f} times that at MSY with process error and "
                "{ours:.2f} without, and only the state-space model allows for changes that the catch did not "
                "cause",
                theirs=theirs,
                ours=ours,
            )
        )
    if abs(ours / theirs - 1) > _FAR:
        return "production", say("it follows the indices too closely to leave room for process error")
    return (
        "production",
        say(
            "it passed its checks, needs no priors, and gives much the status that the state-space model does"
        ),
    )
