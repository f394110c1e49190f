"""The search for the state-space model's best fit. Importing this loads JAX.

Where heavy catches fall in years without an index, the stock may have dipped a little or a lot. At the parameters where
those two histories merge, the states' Hessian is singular, and the Laplace likelihood has a false, infinite peak that
draws the search in. A step that is linear in the states has no such peak, so the fit is then made with the step's
tangent, which is moved to each new history until that settles, as in an iterated extended Kalman smoother. That
fit is given the catch, since one given F drifts to a stock that crashed before the first index.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from shrimp.inference.laplace import Data
from shrimp.inference.result import Check, Fit, Parameter
from shrimp.inference.surface import estimate
from shrimp.language import english, say
from shrimp.production.density import Schaefer

_FALSE_PEAK_GRADIENT = 100
_MAX_TANGENTS, _SETTLED, _REACH = 40, 0.01, 0.2


def best_fit(model: Schaefer, data: Data, starts: Sequence[list[Parameter]], years: np.ndarray) -> Fit:
    fits, states = [], np.full((len(years), 1), np.log(0.8))
    for parameters in starts:
        fits.append(estimate(model, data, parameters, states, years, ["b_over_k"]))
        if fits[-1].max_gradient > _FALSE_PEAK_GRADIENT:
            break  # climbing it is slow, and other starts tend to end there too
    best = min(fits, key=lambda fit: (not fit.converged, fit.nll))
    if best.converged or not np.isfinite(best.states).all():
        return best
    return _linearised(replace(model, given_f=False, is_linear=True), data, starts[0], best) or best


def _linearised(model: Schaefer, data: Data, parameters: list[Parameter], failed: Fit) -> Fit | None:
    states, theta = failed.states, failed.theta
    for _ in range(_MAX_TANGENTS):
        around = np.hstack([np.vstack([states[:1], states[:-1]]), states])
        tangent = Data(data.constants, data.yearly | {"around": around})
        nearby = [_within_reach(one, theta[one.name]) for one in parameters]
        fit = estimate(model, tangent, nearby, states, failed.years, failed.quantities)
        if fit.converged and np.abs(fit.states - states).max() < _SETTLED:
            message = say(
                "The data allow more than one history of the stock, so the fit uses a simpler approximation about "
                "one of them. Its limits leave out the others, which could give another status."
            )
            return replace(fit, checks=(*fit.checks, Check(english("approximation"), "warn", message)))
        states = states + np.clip((fit.states - states) / 2, -_REACH, _REACH)  # whole steps overshoot
        theta = {name: (value + fit.theta[name]) / 2 for name, value in theta.items()}
    return None


def _within_reach(parameter: Parameter, value: float) -> Parameter:
    """A tangent holds only near where it was taken."""
    lower, upper = max(parameter.lower, value - _REACH), min(parameter.upper, value + _REACH)
    return Parameter(parameter.name, value, lower, upper)
