"""The state-space Schaefer model (Meyer and Millar 1999; Pedersen and Berg 2017), by the Laplace approximation:

    log B[t+1] = log(B[t] after a year's logistic growth and catch) + effect of any driver + process error
    log I[t] = log q + log B + observation error

The steps run from survey to survey, so the state is the biomass that the survey saw, and all that follows it is still
to be drawn. Process error leaves the mean of biomass unchanged. The catch is known, and the priors are lognormal.
Only an index of swept-area biomass has a prior on its catchability, so the unit of any other cannot matter. With no
such index, a prior on MSY over the highest catch sets the scale.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shrimp.advice.driver import Driver
from shrimp.inference import bootstrap
from shrimp.inference.result import Z_95, Check, Fit, NamedFit, Parameter
from shrimp.language import english, joined, say
from shrimp.production import plausibility
from shrimp.production.inputs import ProductionInputs, Steps
from shrimp.production.schaefer import a_year_later
from shrimp.production.settings import Production

_YEARS_COMPILED = 80
_STARTS = (1.5, 0.75, 0.4)  # MSY over the highest catch; years before the index can allow two histories
_FIXED_SD = 0.01
_ZERO_SHARE = 0.5
_CONFLICT_SDS = 2.5


@dataclass(frozen=True, repr=False)
class StateSpaceFit(NamedFit):
    """``theta`` holds logs, as ``log_r``. ``parameters`` and ``draws`` give natural values, as ``r``.

    Biomass is at the time of the survey. F is the catch over the year's mean biomass, and blank where the catch is.
    """

    priors: dict[str, tuple[float, float]]
    """The median and log SD of each prior that was used, by the name of its parameter."""
    path: np.ndarray
    """Log(B / K) at each of the times of ``Steps``."""
    last_step: tuple[float, float]
    """Its length in years, and its catch."""
    driver: Driver | None = None
    """Each SD of it multiplies next year's biomass by the parameter ``driver``."""

    def parameters(self) -> pd.DataFrame:
        """With 95% limits, and any prior's median and log SD."""
        logs, log_se = np.array(list(self.theta.values())), self._se()[: len(self.theta)]
        names = [name.removeprefix("log_") for name in self.theta]
        priors = np.array([self.priors.get(name, (np.nan, np.nan)) for name in names])
        with np.errstate(over="ignore"):
            columns = {
                "estimate": np.exp(logs),
                "se": np.exp(logs) * log_se,
                "lower": np.exp(logs - Z_95 * log_se),
                "upper": np.exp(logs + Z_95 * log_se),
            }
        table = pd.DataFrame({"name": names} | columns)
        return table.assign(prior_median=priors[:, 0], prior_log_sd=priors[:, 1])

    def series(self, quantity: str | None = None) -> pd.DataFrame:
        return super().series(quantity).dropna(subset="estimate").reset_index(drop=True)

    def _by_name(self, sample: np.ndarray) -> dict[str, np.ndarray]:
        draws = super()._by_name(sample)
        return draws | {name.removeprefix("log_"): np.exp(draws[name]) for name in self.theta}

    def step(
        self,
        draws: dict[str, np.ndarray],
        biomass_t: np.ndarray,
        catch_t: float | np.ndarray,
        rng: np.random.Generator,
        gone: int = 0,
    ) -> np.ndarray:
        """Each draw's ``biomass_t`` a year later, with process error. A catch too large to take leaves almost none.

        ``gone`` is the years from the last estimate to the start of the step, which only a driver needs.
        """
        k_t = draws["k_t"]
        log_share = a_year_later(np.log(np.maximum(biomass_t / k_t, 1e-12)), draws["r"], catch_t / k_t)
        sd = draws["process_sd"]
        return k_t * np.exp(
            log_share + self._drive(draws, gone) + sd * rng.standard_normal(k_t.shape) - sd**2 / 2
        )

    def _drive(self, draws: dict[str, np.ndarray], gone: int) -> np.ndarray | float:
        return np.log(draws["driver"]) * self.driver.ahead(gone) if self.driver else 0.0

    def first_step(
        self,
        draws: dict[str, np.ndarray],
        biomass_t: np.ndarray,
        catch_t: float | np.ndarray,
        rng: np.random.Generator,
    ) -> np.ndarray:
        """From the last estimate. If an index, such as a catch rate, saw the rest of that year, its error is kept."""
        if "end_t" not in draws:
            return self.step(draws, biomass_t, catch_t, rng)
        (span, taken_t), k_t, sd = self.last_step, draws["k_t"], draws["process_sd"]
        expected = a_year_later(np.log(draws["biomass_t"][:, -1] / k_t), draws["r"] * span, taken_t / k_t)
        expected += span * self._drive(draws, 0)
        # A draw that could barely give the catch has an enormous error, which must not multiply another catch's result.
        error = np.minimum(np.log(draws["end_t"] / k_t) - expected, 4 * sd)
        unseen = draws | {"process_sd": sd * np.sqrt(max(1 - span, 0))}
        return self.step(unseen, biomass_t, catch_t, rng) * np.exp(error)


def fit_state_space(inputs: ProductionInputs, options: Production) -> StateSpaceFit:
    """A fit that fails is returned, with its failed checks. ``inputs.swept_area`` names the indices in tonnes."""
    # Imported late, so that reading a cached fit does not load JAX.
    from shrimp.inference.laplace import Data
    from shrimp.production.density import Schaefer
    from shrimp.production.search import best_fit

    priors, steps = _priors(inputs, options), Steps(inputs)
    yearly = _yearly(inputs, steps)
    on_log_scale = {
        searched: np.array([np.log(priors[name][0]), priors[name][1], 1] if name in priors else [0.0, 1, 0])
        for searched, name in _prior_names(inputs).items()
    }
    first = np.array([np.log(priors["b1_over_k"][0]), priors["b1_over_k"][1]])
    fit = best_fit(
        Schaefer(len(inputs.names), given_f=bool(inputs.swept_area)),
        Data({"first": first, "priors": on_log_scale}, yearly),
        [_starts(inputs, priors, yearly, msy_over_catch) for msy_over_catch in _STARTS],
        inputs.years[0] + np.arange(len(yearly["follows"])),
    ).up_to(inputs.years[0] + len(steps.spans))
    theta, quantities, log_series, covariance = _derived(fit, inputs, steps)
    f = np.exp(log_series[:, quantities.index("f")])
    return StateSpaceFit(
        model="state-space",
        penalised=True,
        years=inputs.years,
        theta=theta,
        fixed=(),
        held=(),
        states=steps.weights(inputs.survey_time) @ fit.states,
        quantities=quantities,
        log_series=log_series,
        covariance=covariance,
        nll=fit.nll,
        max_gradient=fit.max_gradient,
        checks=(*fit.checks, *_checks(inputs, options, priors, theta, f)),
        seconds=fit.seconds,
        priors=priors,
        path=fit.states[:, 0],
        last_step=(float(steps.spans[-1]), float(steps.catch[-1])),
        driver=inputs.driver,
    )


def _priors(inputs: ProductionInputs, options: Production) -> dict[str, tuple[float, float]]:
    given = options.priors
    first = (options.b1_over_k, _FIXED_SD) if options.b1_over_k else given.b1_over_k
    priors = {"r": given.r, "b1_over_k": first, "process_sd": given.process_sd}
    if not inputs.swept_area:
        priors["msy_t"] = (given.msy_over_catch[0] * (inputs.highest_catch or 1.0), given.msy_over_catch[1])
    for name, log_se in zip(inputs.names, inputs.known_log_se(), strict=True):
        priors[f"index_sd[{name}]"] = given.extra_sd if log_se.any() else given.index_sd
    return priors | {f"q[{name}]": given.catchability_of(name) for name in inputs.swept_area}


def _prior_names(inputs: ProductionInputs) -> dict[str, str]:
    """The density numbers the indices, so that stocks share one compilation whatever theirs are called."""
    names = {"log_r": "r", "log_msy": "msy_t", "log_process_sd": "process_sd"}
    for number, name in enumerate(inputs.names):
        names |= {f"log_{kind}[{number}]": f"{kind}[{name}]" for kind in ("q", "index_sd")}
    return names


def _yearly(inputs: ProductionInputs, steps: Steps) -> dict[str, np.ndarray]:
    """A row for each state, and then padding. An index is in the row of the first state that is not before it."""
    count = len(steps.spans)
    padding = (1, -(count + 1) % _YEARS_COMPILED)
    log_index, log_se, seen, lag = np.zeros((4, count + sum(padding), len(inputs.names)))
    for number, (values, gone) in enumerate(zip(inputs.indices, inputs.years_gone, strict=True)):
        used = np.flatnonzero(np.isfinite(values))
        floor = _ZERO_SHARE * values[values > 0].min(initial=np.finfo(float).max)
        row, lags = (part[used] for part in steps.places(gone))
        log_index[row, number], lag[row, number] = np.log(np.maximum(values[used], floor)), lags
        log_se[row, number], seen[row, number] = inputs.known_log_se()[number, used], 1
    return {
        "catch_before": np.pad(steps.catch, padding),
        "span": np.pad(steps.spans, padding, constant_values=1),
        "driven": np.pad(steps.driven, padding),
        "follows": np.pad(np.ones(count, bool), padding),
        "lag": lag,
        "log_index": log_index,
        "log_se": log_se,
        "seen": seen,
    }


def _starts(
    inputs: ProductionInputs,
    priors: dict[str, tuple[float, float]],
    yearly: dict[str, np.ndarray],
    msy_over_catch: float,
) -> list[Parameter]:
    levels = (yearly["seen"] * yearly["log_index"]).sum(axis=0) / yearly["seen"].sum(axis=0).clip(min=1) + 0.3
    surveyed = [
        np.exp(levels[inputs.names.index(name)]) / priors[f"q[{name}]"][0] for name in inputs.swept_area
    ]
    k_t = max([4 * msy_over_catch * inputs.highest_catch / priors["r"][0], *surveyed]) or 1.0
    parameters = [
        Parameter("log_k", np.log(k_t), np.log(k_t) - 10, np.log(k_t) + 10),
        Parameter("log_r", np.log(priors["r"][0]), -7, 3),
        Parameter("log_process_sd", np.log(priors["process_sd"][0]), -8, 2),
    ]
    for number, name in enumerate(inputs.names):
        parameters += [
            Parameter(f"log_unfished_index[{number}]", levels[number]),
            Parameter(f"log_index_sd[{number}]", np.log(priors[f"index_sd[{name}]"][0]), -8, 2),
        ]
    return [*parameters, Parameter("log_driver", 0.0, -3, 3, scale=0.05)] if inputs.driver else parameters


def _derived(
    fit: Fit, inputs: ProductionInputs, steps: Steps
) -> tuple[dict[str, float], tuple[str, ...], np.ndarray, np.ndarray]:
    """The reported parameters, quantities, log series and covariance.

    Every log is linear in the estimates, so each is a row of weights on them, with a last column for a constant.
    """
    estimates = np.concatenate([list(fit.theta.values()), fit.log_series.ravel()])
    basis = np.eye(len(estimates) + 1)
    own, share = dict(zip(fit.theta, basis, strict=False)), basis[len(fit.theta) : -1]
    k, r, log_2 = own["log_k"], own["log_r"], np.log(2) * basis[-1]
    parameters = {
        "msy_t": r + k - 2 * log_2,
        "fmsy": r - log_2,
        "bmsy_t": k - log_2,
        "k_t": k,
        "r": r,
        "b1_over_k": share[0],
        "process_sd": own["log_process_sd"],
    }
    if inputs.driver:
        parameters["driver"] = own["log_driver"]
    if inputs.is_measured_after(inputs.survey_time):
        parameters["end_t"] = share[-1] + k
    surveyed, f = steps.weights(inputs.survey_time) @ share, -steps.weights(0.5) @ share - k
    with np.errstate(divide="ignore"):
        f[:, -1] = np.log(inputs.catch)
    series = {
        "biomass_t": surveyed + k,
        "f": f,
        "b_over_bmsy": surveyed + log_2,
        "f_over_fmsy": f - parameters["fmsy"],
    }
    for number, (name, gone) in enumerate(zip(inputs.names, inputs.years_gone, strict=True)):
        unfished = own[f"log_unfished_index[{number}]"]
        parameters |= {f"q[{name}]": unfished - k, f"index_sd[{name}]": own[f"log_index_sd[{number}]"]}
        series[f"index[{name}]"] = unfished + steps.weights(gone) @ share
        if gone and np.isnan(inputs.catch[-1]) and not inputs.assumes_catch:
            series[f"index[{name}]"][-1, -1] = np.nan
    rows = np.vstack([*parameters.values(), np.stack(list(series.values()), axis=1).reshape(-1, len(basis))])
    weights = rows[:, :-1]
    logs = weights @ estimates + rows[:, -1]
    theta = {f"log_{name}": float(value) for name, value in zip(parameters, logs, strict=False)}
    log_series = logs[len(theta) :].reshape(len(inputs.years), -1)
    return theta, tuple(series), log_series, weights @ fit.covariance @ weights.T


def _checks(
    inputs: ProductionInputs,
    options: Production,
    priors: dict[str, tuple[float, float]],
    theta: dict[str, float],
    f: np.ndarray,
) -> Iterator[Check]:
    values = {name.removeprefix("log_"): float(np.exp(value)) for name, value in theta.items()}
    yield plausibility.check(inputs, options, values, f, is_start_given=True)  # by its prior
    if not inputs.swept_area:
        longest = inputs.indices[(inputs.indices > 0).sum(axis=1).argmax()]
        yield bootstrap.catch_check(inputs.years, np.where(longest > 0, longest, np.nan), inputs.catch)
    yield from inputs.notes(say("each zero is taken as half of that index's lowest other value"))
    # A survey may well be more precise than was expected, so a small SD is no conflict.
    conflicts = [
        say(
            "{parameter} is {value:.2g}, against a prior median of {median:.2g}",
            parameter=plausibility.in_words(name),
            value=values[name],
            median=median,
        )
        for name, (median, sd) in priors.items()
        if (distance := np.log(values[name] / median) / sd) > _CONFLICT_SDS
        or (distance < -_CONFLICT_SDS and "_sd" not in name)
    ]
    if conflicts:
        message = say("The data pull against the priors: {conflicts}.", conflicts=joined(conflicts, "; "))
        yield Check(english("priors"), "warn", message)
    else:
        yield Check(english("priors"), "pass", say("No estimate conflicts with its prior."))
