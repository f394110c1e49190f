"""Production in each patch, regressed on last year's shrimp and on the ecosystem (Pedersen and others 2022):

    log((D[t] + C[t]) / D[t-1]) = r[patch] + beta[patch] D[t-1] + sum of gamma V[t-lag] + Student-t error

Tables are years by patches. They run one year past the data, so that their last row is the forecast.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtr

from shrimp.errors import Unavailable
from shrimp.inference.families import StudentT
from shrimp.inference.penalised import Regression, Term, contrasts, fit_regression
from shrimp.language import english, say
from shrimp.spatial_production.settings import ProductionModel

SHRIMP = "shrimp"
Shape = Literal["common", "smooth", "separate"]  # how a slope varies between patches


@dataclass(frozen=True)
class Effect:
    """With several ``lags``, the slope is a smooth function of the lag."""

    name: str
    lags: tuple[int, ...] = (1,)
    shape: Shape = "common"
    penalty: float | None = None


def effects_of(model: ProductionModel, predictors: list[str]) -> tuple[Effect, ...]:
    own = Effect(SHRIMP, shape="smooth", penalty=model.slope_penalty)
    return own, *(Effect(name, (model.lags.get(name, 1),)) for name in dict.fromkeys(predictors))


@dataclass(frozen=True)
class Panel:
    """``values`` has each predictor and ``SHRIMP``. A blank is unknown."""

    years: np.ndarray
    values: dict[str, np.ndarray]
    catch: np.ndarray
    laplacian: np.ndarray

    def lagged(self, name: str, lag: int) -> np.ndarray:
        return pd.DataFrame(self.values[name]).shift(lag).to_numpy()

    @property
    def production(self) -> np.ndarray:
        return np.log((self.values[SHRIMP] + self.catch) / self.lagged(SHRIMP, 1))

    def grown(self, production: np.ndarray) -> np.ndarray:
        """Last year's density after this ``production``, and before the catch."""
        return self.lagged(SHRIMP, 1) * np.exp(production)

    def pooled(self, regions: np.ndarray) -> "Panel":
        """With each row of patch areas in ``regions`` as one patch."""
        weights = regions / regions.sum(axis=1, keepdims=True)
        means = {name: weighted_sums(values, weights) for name, values in self.values.items()}
        return Panel(self.years, means, weighted_sums(self.catch, weights), np.zeros((len(regions),) * 2))

    def changed(self, **values: np.ndarray) -> "Panel":
        return replace(self, values=self.values | values)


def weighted_sums(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Over the last axis, for each row of ``weights``. A sum is blank if it needs a blank."""
    return np.where(np.isnan(values) @ (weights.T > 0), np.nan, np.nan_to_num(values) @ weights.T)


@dataclass(frozen=True)
class Production:
    """``used`` marks the years and patches fitted to. Predictors are divided by their ``scales``."""

    effects: tuple[Effect, ...]
    intercept: Shape
    scales: dict[str, float]
    used: np.ndarray
    regression: Regression

    def columns(self, panel: Panel) -> np.ndarray:
        """Years by patches by coefficients."""
        terms = _terms(panel, self.effects, self.intercept, self.scales)
        return np.concatenate([term.columns for term in terms], axis=2)

    def predict(self, panel: Panel) -> tuple[np.ndarray, np.ndarray]:
        return self.regression.predict(self.columns(panel))

    def slope_columns(self, panel: Panel, name: str) -> np.ndarray:
        """Patches by coefficients: what a lasting rise of one unit in a predictor adds to production."""
        zeros = {key: np.zeros_like(values) for key, values in panel.values.items()}
        raised = zeros | {name: zeros[name] + 1}
        return self.columns(panel.changed(**raised))[-1] - self.columns(panel.changed(**zeros))[-1]

    def scaled_predictors(self, panel: Panel) -> np.ndarray:
        """Years by patches by effects, each at its first lag."""
        return np.dstack([panel.lagged(e.name, e.lags[0]) / self.scales[e.name] for e in self.effects])

    def parameters(self, panel: Panel, others: dict[str, float]) -> pd.DataFrame:
        """Slopes are per unit of their predictor, and are means over the patches. ``others`` go last."""
        regression = self.regression
        rows = [("intercept", regression.coefficients[0], np.sqrt(regression.covariance[0, 0]))]
        for effect in self.effects:
            slope, se = regression.predict(self.slope_columns(panel, effect.name).mean(axis=0))
            rows.append((f"{effect.name}_slope", float(slope), float(se)))
        df, sigma = StudentT().shape(regression.theta)
        rows += [(name, value, np.nan) for name, value in ({"t_df": df, "t_sigma": sigma} | others).items()]
        return pd.DataFrame(rows, columns=["name", "estimate", "se"])

    def residuals(self, panel: Panel) -> pd.DataFrame:
        """The ``fitted`` production of each patch and year, and its residual as a normal ``score``."""
        (df, sigma), fitted = StudentT().shape(self.regression.theta), self.predict(panel)[0][self.used]
        score = ndtri(stdtr(df, (panel.production[self.used] - fitted) / sigma))
        return pd.DataFrame({"fitted": fitted, "score": score})

    def carrying_capacity(self, panel: Panel) -> np.ndarray:
        """The density at which production is zero, blank where it does not fall with density."""
        slope = self.slope_columns(panel, SHRIMP) @ self.regression.coefficients
        unhindered = self.predict(panel.changed(**{SHRIMP: np.zeros_like(panel.catch)}))[0]
        return np.maximum(unhindered / np.where(slope < 0, -slope, np.nan), 0)


def fit_production(
    name: str, panel: Panel, effects: tuple[Effect, ...], intercept: Shape, held_out: Sequence[int] = ()
) -> Production:
    """To every patch and year that has its predictors, but for the years ``held_out``."""
    known = np.isfinite(panel.production) & ~np.isin(panel.years, held_out)[:, None]
    predictors = [panel.lagged(effect.name, lag) for effect in effects for lag in effect.lags]
    used = known & np.isfinite(predictors).all(axis=0)
    if (count := used.any(axis=1).sum()) < 3:
        lost = {e.name: (known & ~np.isfinite(panel.lagged(e.name, max(e.lags)))).sum() for e in effects}
        worst = max(effects, key=lambda effect: lost[effect.name])
        cause = english("only {count} years can be fitted with {predictor} at a lag of {lag}")
        raise Unavailable(say(cause, count=count, predictor=worst.name, lag=max(worst.lags)))
    scales = {
        effect.name: float(np.sqrt(np.mean(panel.lagged(effect.name, effect.lags[0])[used] ** 2))) or 1.0
        for effect in effects
    }
    terms = [replace(term, columns=term.columns[used]) for term in _terms(panel, effects, intercept, scales)]
    regression = fit_regression(name, panel.production[used], StudentT(), terms)
    return Production(effects, intercept, scales, used, regression)


def _terms(
    panel: Panel, effects: tuple[Effect, ...], intercept: Shape, scales: dict[str, float]
) -> list[Term]:
    basis = contrasts(np.ones(len(panel.laplacian)))

    def varying(name: str, values: np.ndarray, shape: Shape, weight: float | None = None) -> list[Term]:
        mean = Term(name, values[..., None])
        if shape == "common" or not basis.size:
            return [mean]
        penalty = basis.T @ panel.laplacian @ basis if shape == "smooth" else None
        return [mean, Term(name, values[..., None] * basis, penalty, weight)]

    terms = varying("intercept", np.ones(panel.catch.shape), intercept)
    for effect in effects:
        lagged = np.dstack([panel.lagged(effect.name, lag) for lag in effect.lags]) / scales[effect.name]
        if len(effect.lags) == 1:
            weight = None if effect.penalty is None else effect.penalty / scales[effect.name] ** 2
            terms += varying(effect.name, lagged[..., 0], effect.shape, weight)
        else:  # a free straight line over the lags, and penalised second differences
            bends = np.linalg.pinv(np.diff(np.eye(len(effect.lags)), 2, axis=0))
            terms += [
                Term(effect.name, lagged @ np.vander(effect.lags, 2)),
                Term(effect.name, lagged @ bends, np.eye(bends.shape[1])),
            ]
    return terms
