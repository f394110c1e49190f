"""The assessment repeated without its last years, or with one thing changed. The smoother keeps its penalties."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from shrimp.advice import outlook
from shrimp.advice.hindcasts import hindcast_rows
from shrimp.advice.retrospective import Retrospective
from shrimp.advice.rules import level
from shrimp.errors import InputError, Problem, Unavailable, of_kind
from shrimp.inference.result import TableFit, require_converged
from shrimp.language import english, say
from shrimp.spatial_production.data import SHRIMP_COLUMN
from shrimp.spatial_production.fitting import PatchFit
from shrimp.spatial_production.forecast import forecast
from shrimp.spatial_production.inputs import MIN_YEARS
from shrimp.spatial_production.model import SHRIMP, Panel, Production, fit_production
from shrimp.spatial_production.patch_smoother import smooth_at

PENALTY_FACTOR = 4.0  # halves and doubles the SD of a patch's departures


@dataclass(frozen=True, repr=False, kw_only=True)
class Peel(TableFit):
    """Its one series is the whole stock's biomass, with no limits."""

    panel: Panel
    production: Production
    density_draws: np.ndarray  # of its last year


def retrospective(fit: PatchFit, years: int = 5) -> Retrospective:
    """Both stages again, up to each of the last few surveys that leaves enough years to fit.

    The shrimp are smoothed at the full fit's penalties, and the predictors stay as smoothed over all years.

    >>> spatial_production.retrospective(fit, years=5).mohns_rho
    """
    of_kind(fit, PatchFit, "fit", "spatial_production.fit")
    if not (isinstance(years, int | np.integer) and years >= 1):
        raise InputError(Problem("years", f"{years} gives no peel", "use 1 or more"))
    require_converged(fit)
    usable, peels = fit.panel.years[np.isfinite(fit.panel.values[SHRIMP]).all(axis=1)], {}
    for year in usable[usable < fit.data.year][MIN_YEARS - 1 :][-years:].tolist():
        with suppress(Unavailable):
            peels[year] = _peel(fit, year)
    return Retrospective(fit, peels)


def _peel(fit: PatchFit, year: int) -> Peel:
    data, panel, rows = fit.data, fit.panel, fit.panel.years <= year + 1
    tows, theta = data.patch_tows(SHRIMP_COLUMN), data.smooth(SHRIMP_COLUMN).theta
    years, eta, draws = data.run(smooth_at, tows.only(tows.year <= year), theta, data.advice.draws, data.seed)
    density = pd.DataFrame(np.exp(eta), years).reindex(panel.years[rows])
    density = density.where(np.isfinite(panel.values[SHRIMP][rows]))
    values = {name: one[rows] for name, one in panel.values.items()} | {SHRIMP: density.to_numpy()}
    shorter = Panel(panel.years[rows], values, panel.catch[rows], panel.laplacian)
    production = data.run(fit_production, english("a peel"), shorter, fit.production.effects, "smooth")
    biomass_t = (density @ data.areas_km2[0] / 1000).dropna().rename_axis("year")
    return Peel(
        nll=production.regression.nll,
        max_gradient=production.regression.max_gradient,
        checks=(production.regression.check,),
        seconds={},
        model=fit.model,
        parameter_table=production.parameters(shorter, {}),
        series_table=biomass_t.reset_index(name="estimate").assign(quantity="biomass_t"),
        samples={},
        simulated=fit.simulated,
        panel=shorter,
        production=production,
        density_draws=np.exp(draws),
    )


def hindcasts(fit: PatchFit, peeled: Retrospective, horizon: int) -> pd.DataFrame:
    """From each peel, with the catches that were then taken and no knowledge of later predictors."""
    areas_km2, parts = fit.data.areas_km2[0], []
    catch_t = pd.Series(fit.panel.catch @ areas_km2 / 1000, fit.panel.years)
    for year, peel in peeled.passed.items():
        assert isinstance(peel, Peel)
        with suppress(Unavailable):
            ahead = forecast(peel.panel, peel.production, peel.density_draws, areas_km2, fit.data.seed)
            later_t = catch_t.loc[year + 1 : year + horizon]
            if found_t := outlook.surveys(ahead.dynamics(), later_t[later_t.notna().cummin()].tolist()):
                last_t = float(ahead.tonnes(peel.panel.values[SHRIMP][-2]))
                parts.append(hindcast_rows(year, last_t, year + 1, found_t))
    if not parts:
        raise Unavailable(say("no earlier year could be fitted and projected"))
    return pd.concat(parts, ignore_index=True)


def sensitivities(fit: PatchFit) -> pd.DataFrame:
    """The last biomass and its ratio to the LRP, under other smoothing and without the last survey's largest tow."""
    data, history, rows = fit.data, fit.judged()[0], []
    tows, theta = data.patch_tows(SHRIMP_COLUMN), data.smooth(SHRIMP_COLUMN).theta
    known = history.estimate.index
    largest = np.argmax(np.where(tows.year == data.year, tows.value, -1))

    def penalised(factor: float) -> dict[str, float]:
        return theta | {name: theta[name] + np.log(factor) for name in ("log_lambda_ridge", "log_lambda_mrf")}

    for kind, label, own_tows, own_theta in (
        ("smoothing", english("Less smoothing"), tows, penalised(1 / PENALTY_FACTOR)),
        ("smoothing", english("More smoothing"), tows, penalised(PENALTY_FACTOR)),
        ("tow", english("Without the largest tow"), tows.only(np.arange(len(tows.year)) != largest), theta),
    ):
        try:
            years, eta, _ = data.run(smooth_at, own_tows, own_theta, 0, 0)
            biomass_t = pd.Series(np.exp(eta) @ data.areas_km2[0] / 1000, years).reindex(known)
            lrp = float(level(data.advice.rules()[0], replace(history, estimate=biomass_t)))
            rows.append((kind, label, biomass_t.iloc[-1], biomass_t.iloc[-1] / lrp))
        except Unavailable:
            rows.append((kind, label, np.nan, np.nan))
    table = pd.DataFrame(rows, columns=["kind", "trial", "biomass_t", "times_lrp"])
    return table.assign(converged=table["times_lrp"].notna())
