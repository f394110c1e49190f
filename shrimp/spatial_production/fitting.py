"""Both stages fitted together: the biomass of each region, the production model, and the checks on them."""

import time
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from shrimp.advice.against_survey import held
from shrimp.advice.rules import History
from shrimp.advice.settings import Rule
from shrimp.advice.status import Status, stock_status
from shrimp.errors import InputError, Problem, Unavailable, refuse
from shrimp.inference.result import Check, TableFit, by_year, require_converged
from shrimp.language import english, joined, say
from shrimp.settings import Arguments, overridden
from shrimp.spatial_production import inputs
from shrimp.spatial_production.data import SHRIMP_COLUMN, PatchData, short_name
from shrimp.spatial_production.model import SHRIMP, Panel, Production, effects_of, fit_production
from shrimp.spatial_production.patches import supplied_patches
from shrimp.spatial_production.settings import ProductionAdvice, ProductionModel
from shrimp.survey.settings import Survey

MODEL = "spatial-production"
EMPTY_SURVEY = english("the survey caught next to nothing, so that its estimate is only a sign of collapse")


def quantity_in(region: str, name: str = "biomass_t") -> str:
    return f"{name}[{region}]" if region else name


@dataclass(frozen=True, repr=False, kw_only=True)
class PatchFit(TableFit):
    """What ``fit`` gives. An area's series is named as ``biomass_t[SFA 6]``, and ``nll`` is that of the shrimp smooth.

    >>> fit.series("biomass_t"), fit.parameters()
    """

    data: PatchData
    panel: Panel
    production: Production

    def biomass_t(self, region: str = "") -> pd.Series:
        return by_year(self, quantity_in(region))

    def judged(self, region: str = "") -> tuple[History, np.ndarray]:
        require_converged(self)
        excluded = self.data.empty_years(region)
        history = History(self.biomass_t(region), excluded=excluded, exclusion=EMPTY_SURVEY)
        return history, self.samples[quantity_in(region)]

    def status(self, region: str = "", rules: tuple[Rule, Rule | None] | None = None) -> Status:
        series = self.series(quantity_in(region)).assign(quantity="biomass_t")
        adopted = rules or self.data.advice.for_area(region).rules()
        return replace(stock_status(series, *self.judged(region), *adopted), simulated=self.simulated)

    def capacity_t(self) -> pd.DataFrame:
        """The carrying capacity as years by regions, up to the forecast's. It is blank where the model gives none."""
        tonnes = self._capacity_t(self.production.carrying_capacity(self.panel))
        return pd.DataFrame(tonnes, self.panel.years, list(self.data.regions))

    def next_capacity_t(self, predator_factor: float, nao: float | None) -> np.ndarray:
        """By region, with the predators multiplied, and the NAO as it is or as given."""
        panel, predators = self.panel, filter(self.data.is_predator, self.data.model.predictors)
        changes = {name: panel.values[name] * predator_factor for name in predators}
        if nao is not None:
            changes |= dict.fromkeys(("nao", "winter_nao"), np.full(panel.catch.shape, nao, float))
        return self._capacity_t(self.production.carrying_capacity(panel.changed(**changes))[-1])

    def _capacity_t(self, density: np.ndarray) -> np.ndarray:
        """Zero only says that a decline is expected at any density. Production net of fishing gives no capacity."""
        tonnes = self.data.tonnes(density)
        return np.where((tonnes > 0) & (self.data.model.catch != "none"), tonnes, np.nan)


def fit(
    tows: pd.DataFrame,
    patches: pd.DataFrame,
    adjacency: pd.DataFrame | None,
    catch: pd.DataFrame | Literal["none"] | None,
    *,
    catch_records: pd.DataFrame | None = None,
    nao: pd.DataFrame | None = None,
    plankton: pd.DataFrame | None = None,
    connectivity: pd.DataFrame | None = None,
    draws: int | None = None,
    seed: int = 1,
    **model: Any,
) -> PatchFit:
    """Fit both stages, and hold the result against the survey. One that failed says so in ``checks``.

    Each table has the columns of the stock folder's file, and ``catch`` is ``reported_catch``. Without an
    ``adjacency``, patches that share an edge are neighbours. With ``catch="none"``, production is net of fishing.
    Other keywords are the settings under ``model`` in ``stock.yml``.

    >>> fit = spatial_production.fit(tows, patches, adjacency, catch, predictors=["cod", "nao"], nao=nao)
    """
    seed = overridden(Arguments(), seed=seed).seed
    if isinstance(catch, str):
        model["catch"], catch = catch, None
    options, advice = overridden(ProductionModel(), **model), overridden(ProductionAdvice(), draws=draws)
    optional = {"adjacency": adjacency, "reported_catch": catch, "catch_records": catch_records}
    optional |= {"nao": nao, "plankton": plankton, "connectivity": connectivity}
    given = {name: frame for name, frame in optional.items() if frame is not None}
    tables = inputs.checked_tables({"tows": tows, "patches": patches} | given)
    refuse(inputs.missing_inputs(tables, inputs.ARGUMENTS, options))

    layout = supplied_patches(tables["patches"], tables.get("adjacency"), tables["tows"], {})
    placed = layout.place(tables["tows"]).assign(fishable_kg_km2=np.nan)
    data = PatchData(tables, int(placed["year"].max()), layout, placed, options, advice, Survey(), seed)
    inputs.check(data, inputs.ARGUMENTS)
    result = fit_stages(data, inputs.ARGUMENTS["settings"])
    return held(result, result.biomass_t(), data.design_index) if result.converged else result


def fit_stages(data: PatchData, settings_file: str) -> PatchFit:
    """Raises InputError if the years cannot support the production model."""
    started, names = time.perf_counter(), data.model.predictors
    try:
        panel, effects = data.with_predictors(data.panel(), names), effects_of(data.model, names)
        production = data.run(fit_production, english("the production model"), panel, effects, "smooth")
    except Unavailable as reason:
        cause = f"the production model cannot be fitted, because {reason}"
        remedy = "use fewer model.predictors, shorter model.lags or more years"
        raise InputError(Problem(settings_file, cause, remedy)) from None
    shrimp, (series, samples, blank) = data.smooth(SHRIMP_COLUMN), _totals(data)
    columns = [SHRIMP_COLUMN, *(column for name in names for column in data.columns_of(name))]
    parts = [*map(data.smooth, dict.fromkeys(columns)), production.regression]
    return PatchFit(
        nll=shrimp.nll,
        max_gradient=max(part.max_gradient for part in parts),
        checks=(*(part.check for part in parts), _forecast_check(data, panel, production)),
        seconds={"compile": 0.0, "fit": time.perf_counter() - started},
        model=MODEL,
        parameter_table=production.parameters(panel, shrimp.natural),
        series_table=series,
        samples=samples,
        blank_quantities=blank,
        data=data,
        panel=panel,
        production=production,
    )


def _totals(data: PatchData) -> tuple[pd.DataFrame, dict[str, np.ndarray], tuple[str, ...]]:
    """Each region's total and fishable biomass: their series, their draws, and the names of those with no values."""
    shrimp = data.smooth(SHRIMP_COLUMN)
    density = data.predictor(SHRIMP).loc[shrimp.years].to_numpy()
    tables, samples, blank = [], {}, []
    for name, share in (("biomass_t", 1.0), ("fishable_biomass_t", data.fishable_fraction(shrimp.years))):
        estimates_t, draws_t = data.tonnes(density * share), data.tonnes(np.exp(shrimp.eta_draws) * share)
        for k, region in enumerate(data.regions):
            quantity, known = quantity_in(region, name), np.isfinite(estimates_t[:, k])
            if not known.any():
                blank.append(quantity)
                continue
            estimate, draws = estimates_t[known, k], draws_t[:, known, k]
            # A sum of lognormal draws runs above the sum of their medians, which would skew every probability.
            samples[quantity] = draws * estimate / np.maximum(np.median(draws, axis=0), 1e-300)
            lower, upper = np.quantile(samples[quantity], [0.025, 0.975], axis=0)
            rows = pd.DataFrame({"year": shrimp.years[known], "quantity": quantity, "estimate": estimate})
            tables.append(rows.assign(log_se=shrimp.total_log_se[known, k], lower=lower, upper=upper))
    return pd.concat(tables, ignore_index=True), samples, tuple(blank)


def _forecast_check(data: PatchData, panel: Panel, production: Production) -> Check:
    gaps, beyond, name = [], [], english("forecast")
    for effect in production.effects:
        values, predictor = panel.lagged(effect.name, effect.lags[0]), short_name(effect.name)
        latest, seen = values[-1], values[production.used]
        if np.isnan(latest).any():
            gaps.append(predictor)
        if count := ((latest < seen.min()) | (latest > seen.max())).sum():
            places = english("{predictor} in {count} of {total} patches")
            beyond.append(say(places, predictor=predictor, count=count, total=len(latest)))
    if data.year in data.empty_years(""):
        message = say("There is no forecast, because the last survey caught next to nothing.")
    elif gaps:
        missing = joined(gaps, ", ")
        message = say("There is no forecast, because the latest {predictors} is missing.", predictors=missing)
    elif beyond:
        places = joined(beyond, "; ")
        message = say("The forecast lies outside the observed range of {places}.", places=places)
    else:
        return Check(name, "pass", say("The forecast's predictors are within their observed ranges."))
    return Check(name, "warn", message)
