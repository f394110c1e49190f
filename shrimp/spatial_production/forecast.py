"""The patches stepped forward: next year from the predictors that are known, and later years from past ones."""

from dataclasses import dataclass

import numpy as np

from shrimp.advice.future import Future
from shrimp.advice.outlook import Dynamics, Yardstick
from shrimp.advice.settings import Level, as_rules
from shrimp.errors import InputError, Problem, Unavailable, choose_from, of_kind
from shrimp.inference.result import require_converged
from shrimp.language import say
from shrimp.settings import overridden
from shrimp.spatial_production.data import SHRIMP_COLUMN
from shrimp.spatial_production.fitting import PatchFit, quantity_in
from shrimp.spatial_production.model import SHRIMP, Panel, Production, weighted_sums
from shrimp.spatial_production.settings import ProductionAdvice

_FEWEST_ERRORS = 3


def past_errors(panel: Panel, production: Production, areas_km2: np.ndarray) -> np.ndarray:
    """The log of each year's biomass in one region before its catch, over what the model expected."""
    found_t, expected_t = (
        weighted_sums(panel.grown(rates), areas_km2[None] / 1000)[:, 0]
        for rates in (panel.production, production.predict(panel)[0])
    )
    errors = np.log(found_t / expected_t)
    return errors[np.isfinite(errors)]


@dataclass(frozen=True)
class Forecast:
    """Of one region, whose patches have ``areas_km2``. Densities are draws by patches, in kg/km2."""

    panel: Panel
    production: Production
    areas_km2: np.ndarray
    errors: np.ndarray
    coefficients: np.ndarray  # by draw
    density: np.ndarray  # at the last survey
    next_density: np.ndarray  # before any catch
    seed: int

    def tonnes(self, density: np.ndarray) -> np.ndarray:
        return density @ self.areas_km2 / 1000

    def condition_rows(self, recent_years: int | None) -> np.ndarray:
        """The rows of the panel whose predictors are all known: every one, or the last few."""
        rows = np.flatnonzero(np.isfinite(self.production.columns(self.panel)).all(axis=(1, 2)))
        return rows[-recent_years:] if recent_years else rows

    def mean_error(self, recent_years: int | None) -> float:
        return float((self.errors[-recent_years:] if recent_years else self.errors).mean())

    def dynamics(self, recent_years: int | None = None) -> Dynamics:
        """After the first year, each draw takes all its predictors from one past year, chosen anew each time.

        A year's catch comes before its survey, and is shared among the patches in proportion to their biomass.
        """
        panel, count, mean_error = self.panel, len(self.coefficients), self.mean_error(recent_years)
        empty = panel.changed(**{SHRIMP: np.zeros_like(panel.catch)})
        conditions = self.production.columns(empty)[self.condition_rows(recent_years)]
        unhindered = np.einsum("dc,ypc->dyp", self.coefficients, conditions, optimize=True)
        slope = self.coefficients @ self.production.slope_columns(panel, SHRIMP).T
        # A slope above zero would feed on itself, so it acts only up to the patch's highest density.
        ceiling = np.where(slope > 0, np.nanmax(panel.values[SHRIMP], axis=0), np.inf)
        # Past the curve's peak more shrimp would leave fewer, and a catch would seem to help. It stays level instead.
        peak = np.where(slope < 0, -1 / np.minimum(slope, -1e-300), np.inf)

        def grown(density: np.ndarray, step: int) -> np.ndarray:
            if step == 0:
                return self.next_density * np.exp(mean_error - self.errors.mean())
            rng = np.random.default_rng([self.seed, 17, step - 1])
            rates = unhindered[np.arange(count), rng.integers(len(conditions), size=count)]
            surprise = mean_error + _scatter(self.errors, count, rng)
            density = np.minimum(density, peak)
            return density * np.exp(rates + slope * np.minimum(density, ceiling) + surprise[:, None])

        def advance(state: np.ndarray, catch_t: np.ndarray | float, step: int) -> np.ndarray:
            density = grown(state.T, step)
            return density.T * np.maximum(1 - catch_t / np.maximum(self.tonnes(density), 1e-300), 0)

        return Dynamics(
            survey_year=int(panel.years[-2]),
            start=self.density.T,
            advance=advance,
            biomass_t=lambda state: self.tonnes(state.T),
            known_catch_t=0.0,
            before_survey=1.0,
        )


def forecast(
    panel: Panel, production: Production, density: np.ndarray, areas_km2: np.ndarray, seed: int
) -> Forecast:
    """From draws of the last year's ``density``. Raises Unavailable if a predictor is missing.

    Patches err together, so errors are drawn for the region as a whole, from the model's past errors there.
    """
    errors, latest = past_errors(panel, production, areas_km2), production.columns(panel)[-1]
    if len(errors) < _FEWEST_ERRORS:
        raise Unavailable(say("too few years show its error"))
    if np.isnan(latest).any():
        raise Unavailable(say("a predictor is missing for the last year"))
    rng, regression, last = np.random.default_rng([seed, 8]), production.regression, panel.values[SHRIMP][-2]
    coefficients = rng.multivariate_normal(
        regression.coefficients, regression.covariance, len(density), method="cholesky"
    )
    slope = coefficients @ production.slope_columns(panel, SHRIMP).T
    grown = density * np.exp(coefficients @ latest.T + slope * (density - last))
    expected = last * np.exp(latest @ regression.coefficients)
    surprise = errors.mean() + _scatter(errors, len(density), rng)
    grown *= np.exp(surprise)[:, None] * (expected @ areas_km2) / np.median(grown @ areas_km2)
    density = density * (last @ areas_km2) / np.median(density @ areas_km2)
    return Forecast(panel, production, areas_km2, errors, coefficients, density, grown, seed)


def region_forecast(fit: PatchFit, region: str = "") -> Forecast:
    require_converged(fit)
    density = np.exp(fit.data.smooth(SHRIMP_COLUMN).eta_draws[:, -1])
    return forecast(fit.panel, fit.production, density, fit.data.regions[region], fit.data.seed)


def forecast_shift(fit: PatchFit, region: str = "") -> float:
    """The fraction that is added to the model's forecast, for its mean past error."""
    return float(np.expm1(past_errors(fit.panel, fit.production, fit.data.regions[region]).mean()))


def region_future(fit: PatchFit, region: str, advice: ProductionAdvice) -> Future:
    """If the model has no catches, its production holds past fishing, so "no catch" means fishing as before."""
    ahead, rules = region_forecast(fit, region), advice.rules()
    yardstick, past = Yardstick.of(*fit.judged(region), *rules), fit.series(quantity_in(region))
    return Future(ahead.dynamics, yardstick, past, fit.status(region, rules), advice, fit.data.seed).noting(
        fit
    )


def future(
    fit: PatchFit,
    lrp: Level | None = None,
    usr: Level | None = None,
    *,
    area: str = "",
    reference_years: tuple[int, int] | None = None,
    recent_years: int | None = None,
) -> Future:
    """The stock, or one ``area``, ready to project. Raises FitError if the fit failed, and Unavailable if it cannot be.

    ``lrp`` and ``usr`` are tonnes, or rules with the keys of ``stock.yml``. By default they are those of the fit's
    assessment, or else 30% and 80% of the geometric mean over the ``reference_years``, or over all years.

    >>> future = spatial_production.future(fit, lrp={"rule": "highest", "fraction": 0.15})
    """
    of_kind(fit, PatchFit, "fit", "spatial_production.fit")
    require_converged(fit)
    if fit.data.model.catch == "none":
        raise Unavailable(say("the model has no catches, so it cannot weigh catch options"))
    if area not in fit.data.regions:
        remedy = choose_from(str(area), [name or '"" for the whole stock' for name in fit.data.regions])
        raise InputError(Problem("area", f"'{area}' is not a stratum of the patches", remedy))
    advice = overridden(fit.data.advice.for_area(area), **as_rules(lrp=lrp, usr=usr))
    advice = overridden(advice, reference_years=reference_years, recent_years=recent_years)
    return region_future(fit, area, advice)


def _scatter(errors: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    return errors.std(ddof=1) * rng.standard_t(len(errors) - 1, count)
