"""From tows to a value for every patch and year (Pedersen and others 2022):

    eta = intercept + year effect + patch effect + their interaction

Year effects shrink to zero, patch effects to their neighbours', and each year's interaction to both.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from shrimp.errors import Unavailable
from shrimp.inference.families import Family, Gaussian, Tweedie
from shrimp.inference.latent import Design, LatentModel, Mode, Prior, predictor_variance
from shrimp.inference.penalised import LOG_PENALTY_LIMITS, contrasts, penalty_prior, restricted_optimum
from shrimp.inference.result import Check, Parameter
from shrimp.language import say


@dataclass(frozen=True)
class PatchTows:
    year: np.ndarray
    site: np.ndarray
    value: np.ndarray
    laplacian: np.ndarray
    is_density: bool = True  # Tweedie with a log link; otherwise Gaussian

    @classmethod
    def of(cls, tows: pd.DataFrame, column: str, laplacian: np.ndarray) -> "PatchTows":
        """Those that recorded ``column``, in an order that does not depend on the table's."""
        rows = tows.dropna(subset=column).sort_values(["year", "site", column])
        year, site, value = (rows[name].to_numpy() for name in ("year", "site", column))
        return cls(year, site, value, laplacian, column.endswith("_kg_km2"))

    def only(self, kept: np.ndarray) -> "PatchTows":
        return replace(self, year=self.year[kept], site=self.site[kept], value=self.value[kept])

    @property
    def family(self) -> Family:
        if not self.is_density:
            return Gaussian()
        return Tweedie(float(np.exp(np.log(self.value[self.value > 0]).mean())))


@dataclass(frozen=True)
class Smooth:
    """``eta`` and ``se`` are years by patches. ``total_log_se`` is years by regions."""

    years: np.ndarray
    eta: np.ndarray
    se: np.ndarray
    eta_draws: np.ndarray
    total_log_se: np.ndarray
    theta: dict[str, float]
    natural: dict[str, float]
    nll: float
    max_gradient: float
    check: Check


def _model(tows: PatchTows) -> LatentModel:
    (years, block), sites = np.unique(tows.year, return_inverse=True), len(tows.laplacian)
    basis = contrasts(np.bincount(tows.site, minlength=sites))
    rough = basis.T @ tows.laplacian @ basis
    shared = [np.column_stack([np.ones(sites), np.tile(years == year, (sites, 1)), basis]) for year in years]
    design = Design(np.zeros((len(years) * sites, 0)), shared, [basis] * len(years))
    priors = (
        Prior(1),
        penalty_prior(log_lambda_year=np.eye(len(years))),
        penalty_prior(log_lambda_patch=rough),
    )
    own = penalty_prior(log_lambda_ridge=np.eye(sites - 1), log_lambda_mrf=rough)
    return LatentModel(tows.value, block * sites + tows.site, tows.family, design, (), priors, own)


def smooth(name: str, tows: PatchTows, regions: np.ndarray, draws: int, seed: int) -> Smooth:
    """``regions`` has rows of patch areas. Errors use the expected information and take the penalties as known."""
    model, family, years = _model(tows), tows.family, np.unique(tows.year)
    parameters = [
        Parameter(f"log_lambda_{term}", 0.0, *LOG_PENALTY_LIMITS, 0.4)
        for term in ("year", "patch", "ridge", "mrf")
    ]
    level = np.log(tows.value.mean()) if tows.is_density else tows.value.mean()
    mode, slope, check = restricted_optimum(say("the smooth of {name}", name=name), model, parameters, level)
    factor = model.factorise(mode.theta, family.expected_curvature(tows.value, mode.eta, mode.theta))
    design, shape = model.design, (len(years), len(tows.laplacian))
    eta, variances, total_variances = (design.random @ mode.effects).reshape(shape), [], []
    for row, shared, own, covariances in zip(
        eta, design.shared, design.own, factor.covariances(), strict=True
    ):
        shares = regions * np.exp(row - row.max())
        shares /= shares.sum(axis=1, keepdims=True)
        variances.append(predictor_variance(shared, own, factor, covariances))
        total_variances.append(predictor_variance(shares @ shared, shares @ own, factor, covariances))
    errors = design.random @ factor.draws(draws, np.random.default_rng([seed, 7]))
    theta = {key: float(value) for key, value in mode.theta.items()}
    natural = {}
    if isinstance(family, Tweedie):
        natural = dict(zip(("phi", "tweedie_p"), family.shape(theta), strict=True))
    eta_draws = eta + errors.T.reshape(draws, *shape)
    se, total_se = np.sqrt(variances), np.sqrt(total_variances)
    return Smooth(years, eta, se, eta_draws, total_se, theta, natural, mode.nll, slope, check)


def survey_again(tows: PatchTows, fit: Smooth, true_eta: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The smoother's estimate, at the fitted penalties, had the same tows been made on a stock at ``true_eta``."""
    model = _model(tows)
    model = replace(model, y=model.family.simulate(true_eta.ravel()[model.rows], fit.theta, rng))
    return (model.design.random @ _mode(model, fit.theta).effects).reshape(true_eta.shape)


def smooth_at(
    tows: PatchTows, theta: dict[str, float], draws: int, seed: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """With the penalties given: the years, their log densities, and draws of the last year's."""
    model, years = _model(tows), np.unique(tows.year)
    try:
        mode = _mode(model, theta)
    except np.linalg.LinAlgError:
        raise Unavailable(say("its smooth did not converge")) from None
    factor = model.factorise(theta, tows.family.expected_curvature(tows.value, mode.eta, theta))
    eta = (model.design.random @ mode.effects).reshape(len(years), -1)
    errors = model.design.random @ factor.draws(draws, np.random.default_rng([seed, 7]))
    return years, eta, eta[-1] + errors.T.reshape(draws, *eta.shape)[:, -1]


def _mode(model: LatentModel, theta: dict[str, float]) -> Mode:
    start = np.zeros(model.design.random.shape[1])
    start[0] = np.log(model.y.mean())  # the intercept
    return model.mode(theta, None, start)
