"""The spatiotemporal index model (Baker and others 2024), in the form that sdmTMB gives it.

    eta = year effect + depth term + spatial field + that year's field

Tweedie has one such predictor. Delta-lognormal has two, for the chance of a catch and for its mean if there is one.
"""

import re
import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import logit

from shrimp.errors import Unavailable
from shrimp.inference import families
from shrimp.inference.families import Family, Theta
from shrimp.inference.latent import Design, LatentModel, Prior
from shrimp.inference.latent_surface import LatentSurface
from shrimp.inference.mesh import Mesh
from shrimp.inference.result import Check, Parameter, interval_series, require_converged
from shrimp.inference.search import positive_definite
from shrimp.language import english, say
from shrimp.survey_index.area_index import integrate
from shrimp.survey_index.data import IndexInputs, SurveyFit, data_of, model_inputs
from shrimp.survey_index.residuals import quantile_residuals
from shrimp.survey_index.settings import IndexModel

FIELDS = ("spatial", "spatiotemporal")
_CERTAIN = 25.0  # a logit that stands for a probability of one
_SMALL_SD = 0.02
_REFIT_GRADIENT = 0.05
# Marked here, because a stored fit must hold these as plain strings for code to compare them in any edition.
FAMILY_NAMES = english("delta-lognormal"), english("tweedie")
NO_SPATIAL_MODEL = english("the index is design-based, and has no spatial model")


@dataclass(frozen=True, repr=False)
class IndexFit(SurveyFit):
    """The series are bias-corrected. ``cell_density`` (years by cells) is not, and nor is ``uncorrected``."""

    uncorrected: np.ndarray
    cell_density: np.ndarray
    residuals: pd.DataFrame  # by tow: fitted, and a randomised quantile residual
    natural: dict[str, float]  # ranges, SDs and the family's parameters
    simplified: dict[str, bool] = field(default_factory=dict, kw_only=True)  # settings that had to change
    tried: tuple["IndexFit", ...] = field(default=(), kw_only=True)  # each family's own fit, this one's first

    @property
    def aic(self) -> float:
        return 2 * (self.nll + len(self.theta) - len(self.fixed))

    def uncorrected_series(self) -> pd.DataFrame:
        log_se = self.series("index")["log_se"].to_numpy()
        return interval_series(self.years, "index_uncorrected", self.uncorrected[:, 0], log_se)

    def parameters(self) -> pd.DataFrame:
        """With each field's log tau, which is a linear function of its log kappa and log sigma."""
        names, rows = list(self.theta), []
        for sigma in (name for name in names if "log_sigma_" in name):
            pair = [names.index(sigma), names.index(_kappa_of(sigma, self.theta))]
            se = np.nan if sigma in self.held else np.sqrt(self.covariance[np.ix_(pair, pair)].sum())
            rows.append((sigma.replace("sigma", "tau"), _log_tau(sigma, self.theta), se))
        taus = pd.DataFrame(rows, columns=["name", "estimate", "se"])
        return pd.concat([super().parameters(), taus], ignore_index=True)


def modelled(fit: SurveyFit) -> IndexFit:
    """Raises Unavailable if the index is design-based, and FitError if the fit failed."""
    if not isinstance(fit, IndexFit):
        raise Unavailable(NO_SPATIAL_MODEL)
    require_converged(fit)
    return fit


def fit_index(inputs: IndexInputs, settings: IndexModel, family: str, seed: int) -> IndexFit:
    started, years = time.perf_counter(), np.unique(inputs.year)
    surface = _surface(inputs, settings, family)
    point = surface.optimum()
    theta = {name: float(value) for name, value in surface.named(point.theta).items()}
    held = np.isin(surface.names, _at_boundary(theta, surface))
    free = ~surface.fixed & ~held

    shape = (len(years), len(inputs.regions))
    log_index, plain = np.full(shape, np.nan), np.full(shape, np.nan)
    size = len(theta) + log_index.size
    covariance = np.full((size, size), np.nan)
    definite, cell_density, residuals = False, np.zeros((0, 0)), pd.DataFrame()
    if point.converged:
        index = integrate(surface, point, inputs.cells, inputs.areas)
        log_index, plain, cell_density = np.log(index.corrected), index.plain, index.cell_density
        residuals = quantile_residuals(inputs, surface, point, seed)
        hessian, effects_by_theta = surface.curvature(point, free)
        if definite := positive_definite(hessian):
            index_slope = index.by_theta[:, free] + index.by_effects @ effects_by_theta
            slope = np.vstack([np.eye(len(theta))[:, free], index_slope])
            covariance = slope @ np.linalg.inv(hessian) @ slope.T
            covariance[len(theta) :, len(theta) :] += index.conditional
    fit = IndexFit(
        years=years,
        theta=theta,
        fixed=tuple(surface.names[surface.fixed].tolist()),
        held=tuple(surface.names[held].tolist()),
        states=point.states,
        quantities=tuple(f"index[{name}]" if name else "index" for name in inputs.regions),
        log_series=log_index,
        covariance=covariance,
        nll=point.nll,
        max_gradient=float(np.abs(point.gradient[free]).max()),
        checks=surface.checks(point, free, definite, covariance),
        seconds={"compile": 0.0, "fit": time.perf_counter() - started},
        model="spatiotemporal",
        family=family,
        uncorrected=plain,
        cell_density=cell_density,
        residuals=residuals,
        natural=_natural(theta, surface.models[-1].family),
    )
    return replace(fit, checks=(*_checks(fit, inputs), *fit.checks))


def refit_index(
    inputs: IndexInputs, settings: IndexModel, family: str, theta: dict[str, float], covariance: np.ndarray
) -> np.ndarray:
    """The yearly index alone, or blanks. The search starts from a like fit's ``theta`` and their ``covariance``."""
    surface = _surface(inputs, settings, family)
    start = pd.Series(theta).reindex(surface.names).to_numpy()
    start = np.where(np.isnan(start) | surface.fixed, surface.start, start).clip(surface.lower, surface.upper)
    known = pd.DataFrame(covariance, list(theta), list(theta))
    guess = known.reindex(index=surface.names, columns=surface.names, fill_value=0).to_numpy()
    guess = guess + np.diag(np.where(np.diag(guess) > 0, 0, surface.scale**2))
    point = surface.minimise(surface.evaluate(start), ~surface.fixed, guess, _REFIT_GRADIENT)
    free = ~surface.fixed & (surface.lower < point.theta) & (point.theta < surface.upper)
    if not point.converged or np.abs(point.gradient[free]).max() > _REFIT_GRADIENT:
        return np.full(len(np.unique(inputs.year)), np.nan)
    return integrate(surface, point, inputs.cells, inputs.areas).corrected[:, 0]


def depth_effects(fit: IndexFit) -> pd.DataFrame:
    """The depth term of each ``part`` of the model at the depths towed, about its mean."""
    data = data_of(fit)
    inputs = model_inputs(data, data.tows["index_kg_km2"])
    if not inputs.depth_terms:
        raise Unavailable(say("the model has no depth term"))
    prefixes = [prefix for prefix, *_ in _components(inputs, fit.family)]
    tows, first, frames = inputs.tows, len(inputs.mesh.vertices), []
    for prefix, effects in zip(prefixes, np.split(fit.states, len(prefixes)), strict=True):
        slopes = np.array([fit.theta[prefix + name] for name in inputs.depth_terms])
        effect = tows.fixed @ slopes + tows.random @ effects[first : first + tows.random.shape[1]]
        rows = {"part": prefix.rstrip("."), "depth_m": tows.depth_m, "effect": effect - effect.mean()}
        frames.append(pd.DataFrame(rows).drop_duplicates("depth_m").sort_values("depth_m"))
    return pd.concat(frames, ignore_index=True)


def _surface(inputs: IndexInputs, settings: IndexModel, family: str) -> LatentSurface:
    built = [_component(inputs, settings, *part) for part in _components(inputs, family)]
    parameters = [parameter for _, own in built for parameter in own]
    if settings.anisotropy:
        parameters += [Parameter(name, 0.0, -3, 3, 0.15) for name in ("h1", "h2")]
    return LatentSurface([model for model, _ in built], parameters)


def _components(inputs: IndexInputs, family: str) -> list[tuple[str, Family, np.ndarray, np.ndarray]]:
    """For each: the prefix of its parameters, its family, the tows that it sees and their values."""
    y, caught = inputs.density, inputs.density > 0
    if family == "tweedie":
        return [("", families.Tweedie(float(np.exp(np.log(y[caught]).mean()))), np.full(len(y), True), y)]
    positive = ("positive.", families.Lognormal(), caught, y[caught])
    if caught.all():
        return [positive]
    return [("encounter.", families.Bernoulli(), np.full(len(y), True), caught.astype(float)), positive]


def _component(
    inputs: IndexInputs, settings: IndexModel, prefix: str, family: Family, seen: np.ndarray, y: np.ndarray
) -> tuple[LatentModel, list[Parameter]]:
    years, year = np.unique(inputs.year), inputs.year[seen]
    shared, own = (matrix[seen] for matrix in inputs.tows.matrices(len(inputs.mesh.vertices)))
    design = Design(
        np.hstack([year[:, None] == years, inputs.tows.fixed[seen]]),
        [shared[year == one] for one in years],
        [own[year == one] for one in years],
    )
    parameters = []
    for one in years:
        name, mean = f"{prefix}year_{one}", y[year == one].mean()
        if isinstance(family, families.Bernoulli):  # with a catch in every tow, the estimate is infinite
            start = _CERTAIN if mean == 1 else logit(mean)
            parameters.append(Parameter(name, start, scale=0.4, fixed=bool(mean == 1)))
        else:
            parameters.append(Parameter(name, np.log(y[(year == one) & (y > 0)]).mean(), scale=0.3))
    parameters += [Parameter(prefix + name, 0.0, scale=0.1) for name in inputs.depth_terms]
    coefficients = tuple(parameter.name for parameter in parameters)

    spacing_km, extent_km = inputs.mesh.spacing_km, np.hypot(*np.ptp(inputs.tows.km, axis=0))
    ranges_km = np.array([max(3 * spacing_km, extent_km / 8), 3 * extent_km, spacing_km / 4])
    first, lowest, highest = np.log(np.sqrt(8) / ranges_km)
    kappas = [f"{prefix}log_kappa_{kind}" for kind in (FIELDS[:1] if settings.share_range else FIELDS)]
    parameters += [Parameter(name, first, lowest, highest, 0.25) for name in kappas]
    priors = []
    for kind, kappa, start in zip(FIELDS, (kappas[0], kappas[-1]), (1.3, 0.7), strict=True):
        sigma = f"{prefix}log_sigma_{kind}"
        parameters.append(Parameter(sigma, np.log(start), np.log(_SMALL_SD / 2), np.log(30), 0.15))
        names = (sigma, kappa, *(("h1", "h2") if settings.anisotropy else ()))
        priors.append(Prior(len(inputs.mesh.vertices), names, partial(_field_precision, inputs.mesh, sigma)))
    shared_priors = priors[:1]
    if bends := inputs.tows.random.shape[1]:
        name = f"{prefix}log_smooth_sd"
        start = -np.log(np.sqrt((inputs.tows.random**2).sum(axis=1).mean()))
        parameters.append(Parameter(name, start, start - 6, start + 7, 0.5))
        shared_priors.append(Prior(bends, (name,), lambda theta: np.exp(-2 * theta[name]) * np.eye(bends)))
    model = LatentModel(y, np.arange(len(y)), family, design, coefficients, tuple(shared_priors), priors[1])
    return model, [*parameters, *family.parameters(y)]


def _kappa_of(sigma: str, theta: Theta) -> str:
    own = sigma.replace("sigma", "kappa")
    return own if own in theta else own.replace(FIELDS[1], FIELDS[0])


def _log_tau(sigma: str, theta: Theta) -> float:
    return -theta[sigma] - theta[_kappa_of(sigma, theta)] - np.log(4 * np.pi) / 2


def _field_precision(mesh: Mesh, sigma: str, theta: Theta) -> sparse.csr_array:
    h1, h2 = theta.get("h1", 0.0), theta.get("h2", 0.0)
    stretch = np.array([[np.exp(h1), h2], [h2, (1 + h2**2) / np.exp(h1)]])
    return mesh.precision(np.exp(theta[_kappa_of(sigma, theta)]), np.exp(_log_tau(sigma, theta)), stretch)


def _at_boundary(theta: Theta, surface: LatentSurface) -> list[str]:
    """A field of no variance has no range, and with no field there is no anisotropy."""
    sigmas = [name for name in theta if "log_sigma_" in name]
    live = [name for name in sigmas if theta[name] > np.log(_SMALL_SD)]
    held = [name for name in sigmas if name not in live] + ([] if live else ["h1", "h2"])
    live_kappas = [_kappa_of(sigma, theta) for sigma in live]
    held += [name for name in theta if "kappa" in name and name not in live_kappas]
    limits = zip(theta, surface.lower, surface.upper, strict=True)
    near = [name for name, lower, upper in limits if not lower + 0.3 < theta[name] < upper - 0.3]
    return held + [name for name in near if re.search("kappa|smooth_sd|logit_power", name)]


def _natural(theta: Theta, family: Family) -> dict[str, float]:
    values = {}
    for sigma in (name for name in theta if "log_sigma_" in name):
        range_km = np.sqrt(8) * np.exp(-theta[_kappa_of(sigma, theta)])
        values[sigma.replace("log_sigma", "range") + "_km"] = range_km
        values[sigma.replace("log_", "")] = np.exp(theta[sigma])
    if isinstance(family, families.Tweedie):
        return values | dict(zip(("phi", "tweedie_p"), family.shape(theta), strict=True))
    return values | {"lognormal_sigma": np.exp(theta["log_sigma"])}


def _checks(fit: IndexFit, inputs: IndexInputs) -> Iterator[Check]:
    message = say("No variance or range is at a limit.")
    if names := ", ".join(fit.held):
        message = say(
            "At a limit, where the data say no more: {names}. Intervals treat them as known.", names=names
        )
    yield Check(english("variances and ranges"), "warn" if fit.held else "pass", message)

    message = say("No year's chance of a catch ran to one.")
    if years := ", ".join(name.removeprefix("encounter.year_") for name in fit.fixed):
        message = say(
            "Every tow had a catch in {years}, so the chance of one is taken as certain everywhere in that year.",
            years=years,
        )
    yield Check(english("encounters"), "warn" if fit.fixed else "pass", message)

    if not np.isfinite(fit.covariance).all():
        return
    cell_m, towed_m = inputs.cells.depth_m, inputs.tows.depth_m
    outside = (cell_m < towed_m.min()) | (cell_m > towed_m.max())
    share = (fit.cell_density @ (inputs.areas[0] * outside) / (fit.cell_density @ inputs.areas[0])).max()
    message = say(
        "The largest share of a year's index from depths that were never towed is {share:.0%}.", share=share
    )
    fails = share > 0.5 and bool(inputs.depth_terms)
    yield Check(english("depth range"), "fail" if fails else "warn" if share > 0.1 else "pass", message)

    log_se = fit.series("index")["log_se"].iloc[-1]
    message = say("The last year's index has a log standard error of {log_se:.2f}.", log_se=log_se)
    yield Check(english("precision"), "pass" if log_se < 1 else "fail", message)
