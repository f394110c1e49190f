"""The spatial-production assessment: smoothed patches, their production, the forecast and status."""

import json
import time
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import cast

import numpy as np
import pandas as pd

from shrimp.advice import decisions, outlook, rules, status
from shrimp.advice.decisions import Projection
from shrimp.advice.future import Future
from shrimp.advice.outlook import Yardstick
from shrimp.advice.settings import Rule
from shrimp.errors import InputError, Problem, Unavailable
from shrimp.inference.families import StudentT
from shrimp.inference.penalised import Regression
from shrimp.inference.result import Check, TableFit, require_converged
from shrimp.language import english, joined, say
from shrimp.spatial_production import environment
from shrimp.spatial_production.forecast import Forecast, before_catch_t, centred, forecast, past_errors
from shrimp.spatial_production.model import SHRIMP, Effect, Panel, Production, fit_production, weighted_sums
from shrimp.spatial_production.patch_smoother import PatchTows, Smooth, smooth
from shrimp_book.assessment.base import Assessment
from shrimp_book.cache import cached
from shrimp_book.report.shared.briefing import Approach, Briefing
from shrimp_book.report.shared.cautions import Caution
from shrimp_book.report.shared.prospects import Prospects
from shrimp_book.report.spatial_production.advice import Advice
from shrimp_book.report.spatial_production.briefing import approach, briefing
from shrimp_book.report.spatial_production.cautions import EMPTY_SURVEY, own_cautions
from shrimp_book.report.spatial_production.dynamics import dynamics, hindcasts
from shrimp_book.report.spatial_production.grades import graded_tests
from shrimp_book.report.spatial_production.history import History
from shrimp_book.report.spatial_production.needs import NEEDS
from shrimp_book.report.spatial_production.predictors import Predictors
from shrimp_book.report.spatial_production.reference_points import ReferencePoints
from shrimp_book.report.spatial_production.results import Results
from shrimp_book.report.spatial_production.sentences import TABLES, short_name
from shrimp_book.report.spatial_production.survey import Survey
from shrimp_book.report.spatial_production.validation import Validation
from shrimp_book.stock.spatial_production.folder import RULES, SpatialProductionSettings
from shrimp_book.studies.spatial_production import refits
from shrimp_book.studies.spatial_production.inputs import SHRIMP_COLUMN, PatchData, quantity_in


class SpatialProduction(Assessment):
    """The assessment of a stock whose production changes with its ecosystem.

    A *region* is a management area (a stratum), or "" for the whole stock.

    >>> assessment = Assessment("newfoundland")
    >>> assessment.results.effects()
    """

    settings: SpatialProductionSettings
    folder_rules, needs, input_tables = RULES, NEEDS, TABLES
    advice_model, status_quantity = "spatial-production", "biomass_t"

    def __init__(self, stock: str | Path = "newfoundland", year: int | None = None) -> None:
        super().__init__(stock, year)
        self.models, self.data = [self.advice_model], PatchData(self.stock, self.settings)
        self.regions, self.areas = list(self.data.regions), np.array(list(self.data.regions.values()))
        self.smooths: dict[str, Smooth] = {}
        self._peels: dict[int, list[refits.Peel]] = {}

    @cached_property
    def survey(self) -> Survey:
        """The patches, and the survey smoothed over them."""
        return Survey(self)

    @cached_property
    def predictors(self) -> Predictors:
        """The predators, climate and plankton that may explain production."""
        return Predictors(self)

    @cached_property
    def results(self) -> Results:
        """The production model's checks, effects and carrying capacity."""
        return Results(self)

    @cached_property
    def validation(self) -> Validation:
        """Tests of the production model."""
        return Validation(self)

    @cached_property
    def history(self) -> History:
        """What older records say of the stock before its survey."""
        return History(self)

    @cached_property
    def reference_points(self) -> ReferencePoints:
        """The reference points in use, and others for comparison."""
        return ReferencePoints(self)

    @cached_property
    def advice(self) -> Advice:
        """Status and next year's catch options."""
        return Advice(self)

    def patch_tows(self, column: str) -> PatchTows:
        rows = self.data.tows.dropna(subset=column).sort_values(["year", "site", column])
        is_density = column.endswith("_kg_km2")
        if is_density and not rows[column].any():
            raise Unavailable(say("{column} is zero in every tow", column=column))
        year, site, value = (rows[name].to_numpy() for name in ("year", "site", column))
        return PatchTows(year, site, value, self.data.patches.laplacian, is_density)

    def smooth(self, column: str) -> Smooth:
        if column not in self.smooths:
            draws = self.settings.advice.draws if column == SHRIMP_COLUMN else 0
            self.smooths[column] = cached(
                smooth, column, self.patch_tows(column), self.areas, draws, self.settings.seed
            )
        return self.smooths[column]

    def field(self, column: str) -> pd.DataFrame:
        """Smoothed values, blank where the patch's stratum was not surveyed."""
        fit = self.smooth(column)
        values = pd.DataFrame(np.exp(fit.eta) if column.endswith("_kg_km2") else fit.eta, fit.years)
        return values.reindex(self.data.years).where(self.data.surveyed(column))

    def predictor(self, name: str) -> pd.DataFrame:
        data = self.data
        if name == SHRIMP:
            return self.field(SHRIMP_COLUMN)
        if self.is_predator(name):
            return pd.DataFrame(sum(self.field(column) for column in self._columns(name)))
        if name == "temperature":  # by stratum, since its pattern within one is the patch intercepts'
            return self.field("bottom_temp_c").T.groupby(data.patches.table["stratum"]).transform("mean").T
        if name == "recruitment":
            return environment.recruitment_index(self.predictor(SHRIMP), data.connectivity, self.areas[0])
        yearly = self.yearly_predictor(name).reindex(data.years)
        return pd.DataFrame(np.outer(yearly, np.ones(self.areas.shape[1])), data.years)

    def area_means(self, name: str) -> pd.DataFrame:
        """Of a predictor, as years by regions."""
        weights = self.areas / self.areas.sum(axis=1, keepdims=True)
        return pd.DataFrame(
            weighted_sums(self.predictor(name).to_numpy(), weights), self.data.years, self.regions
        )

    def yearly_predictor(self, name: str) -> pd.Series:
        tables = self.stock.tables
        if name in ("nao", "winter_nao"):
            return environment.nao_index(tables["nao"], name == "winter_nao")
        rows = tables["plankton"][tables["plankton"]["series"] == name]
        return environment.plankton_anomaly(rows, self.settings.model.plankton_reference_years)

    def is_predator(self, name: str) -> bool:
        return name in self.settings.model.groups or self.stock.has("tows", f"{name}_kg_km2")

    def _columns(self, name: str) -> list[str]:
        """The columns of the tows that are smoothed for this predictor alone."""
        if self.is_predator(name):
            return [f"{part}_kg_km2" for part in self.settings.model.groups.get(name, [name])]
        return ["bottom_temp_c"] if name == "temperature" else []

    def panel(self, names: list[str]) -> Panel:
        years, density = np.arange(self.data.years[0], self.year + 2), self.predictor(SHRIMP)
        values = {name: self.predictor(name).reindex(years).to_numpy() for name in (SHRIMP, *names)}
        values[SHRIMP] = np.where(np.isin(years, self.data.empty_years(""))[:, None], np.nan, values[SHRIMP])
        return Panel(
            years,
            values,
            self.data.catch_density(density).reindex(years).to_numpy(),
            self.data.patches.laplacian,
        )

    def effects(self, names: list[str]) -> tuple[Effect, ...]:
        model = self.settings.model
        own = Effect(SHRIMP, shape="smooth", penalty=model.slope_penalty)
        return own, *(Effect(name, (model.lags.get(name, 1),)) for name in dict.fromkeys(names))

    @cached_property
    def production(self) -> tuple[Panel, Production]:
        """The forecasting model, fitted to all years. Raises InputError if the years cannot support it."""
        names = self.settings.model.predictors
        try:
            panel = self.panel(names)
            return panel, cached(
                fit_production,
                english("the production model"),
                panel,
                self.effects(names),
                "smooth",
                np.zeros(0),
            )
        except Unavailable as reason:
            cause = f"the production model cannot be fitted, because {reason}"
            raise InputError(
                Problem("stock.yml", cause, "use fewer model.predictors, shorter model.lags or more years")
            ) from None

    def fit(self, model: str | None = None) -> TableFit:
        return cast(TableFit, super().fit(model))

    @property
    def quantities(self) -> list[str]:
        names = ("biomass_t", "fishable_biomass_t")
        return [*(quantity_in(region, name) for region in self.regions for name in names), "exploitation"]

    def _fit(self, model: str) -> TableFit:
        """Its ``nll`` is the restricted one of the shrimp smooth."""
        self._require_model(model, {self.advice_model: "tows.csv"})
        started = time.perf_counter()
        production, shrimp = self.production[1], self.smooth(SHRIMP_COLUMN)
        density = self.predictor(SHRIMP).loc[shrimp.years].to_numpy()
        tables, samples = [], {}
        shares = {
            "biomass_t": 1.0,
            "fishable_biomass_t": self.data.fishable_fraction.loc[shrimp.years].to_numpy(),
        }
        for name, share in shares.items():
            estimates = weighted_sums(density * share, self.areas / 1000)
            draws = weighted_sums(np.exp(shrimp.eta_draws) * share, self.areas / 1000)
            for k, region in enumerate(self.regions):
                if (known := np.isfinite(estimates[:, k])).any():
                    quantity = quantity_in(region, name)
                    samples[quantity] = centred(draws[:, known, k], estimates[known, k])
                    lower, upper = np.quantile(samples[quantity], [0.025, 0.975], axis=0)
                    columns = {
                        "estimate": estimates[known, k],
                        "log_se": shrimp.total_log_se[known, k],
                        "lower": lower,
                        "upper": upper,
                    }
                    tables.append(pd.DataFrame({"year": shrimp.years[known], "quantity": quantity} | columns))
        columns_used = [column for name in self.settings.model.predictors for column in self._columns(name)]
        smooths = map(self.smooth, dict.fromkeys([SHRIMP_COLUMN, *columns_used]))
        parts: list[Smooth | Regression] = [*smooths, production.regression]
        return TableFit(
            nll=shrimp.nll,
            max_gradient=max(part.max_gradient for part in parts),
            checks=(*(part.check for part in parts), self._forecast_check()),
            seconds={"compile": 0.0, "fit": time.perf_counter() - started},
            model=self.advice_model,
            parameter_table=self._parameters(),
            series_table=pd.concat(tables, ignore_index=True),
            samples=samples,
            blank_quantities=tuple(name for name in self.quantities if name not in samples),
        )

    def _remedies(self, fit: TableFit) -> list[str]:
        model, failed = self.settings.model, fit.failures
        kept = [
            name
            for name in model.predictors
            if not any(self.smooth(column).check in failed for column in self._columns(name))
        ]
        if failed[0].name == "survey":  # no setting makes the smooth follow the tows more closely
            return []
        if self.smooth(SHRIMP_COLUMN).check in failed:
            # Only the patches shape the smooth of shrimp, and no setting changes those that were supplied.
            larger_km2 = 2 * np.median(self.areas[0])
            return [] if self.stock.has("patches") else [f"patches.min_area_km2: {larger_km2:.0f}"]
        if kept != model.predictors:
            return [f"model.predictors: {json.dumps(kept)}"]
        offers = {
            "model.slope_penalty: 10000000": model.slope_penalty is None,
            f"model.predictors: {json.dumps(kept[:-1])}": bool(kept),
        }
        return [setting for setting, applies in offers.items() if applies]

    def _survey(self) -> pd.DataFrame:
        return self.data.design_index

    @property
    def last_survey_year(self) -> int:
        """Every area must be towed in the last year, so the smooth uses it even if it is too thin for an index."""
        return self.year

    def _beside_survey(self, fit: TableFit) -> tuple[pd.Series, pd.DataFrame]:
        return fit.series("biomass_t").set_index("year")["estimate"], self._survey()

    def adopted(self) -> tuple[Rule, Rule | None]:
        """The rules for the whole stock's LRP and any USR."""
        return self.settings.advice.rules()

    def _parameters(self) -> pd.DataFrame:
        """Slopes are per unit of their predictor, and are means over the patches."""
        panel, production = self.production
        regression = production.regression
        rows = [("intercept", regression.coefficients[0], np.sqrt(regression.covariance[0, 0]))]
        for effect in production.effects:
            slope, se = regression.predict(production.slope_columns(panel, effect.name).mean(axis=0))
            rows.append((f"{effect.name}_slope", float(slope), float(se)))
        df, sigma = StudentT().shape(regression.theta)
        shapes = {"t_df": df, "t_sigma": sigma} | self.smooth(SHRIMP_COLUMN).natural
        rows += [(name, value, np.nan) for name, value in shapes.items()]
        return pd.DataFrame(rows, columns=["name", "estimate", "se"])

    def _forecast_check(self) -> Check:
        panel, production = self.production
        gaps, beyond = [], []
        for effect in production.effects:
            values = panel.lagged(effect.name, effect.lags[0])
            latest, seen = values[-1], values[production.used]
            if np.isnan(latest).any():
                gaps.append(short_name(effect.name))
            if count := ((latest < seen.min()) | (latest > seen.max())).sum():
                beyond.append(
                    say(
                        "{predictor} in {count} of {total} patches",
                        predictor=short_name(effect.name),
                        count=count,
                        total=len(latest),
                    )
                )
        name = english("forecast")
        if self.year in self.data.empty_years(""):
            message = say("There is no forecast, because the last survey caught next to nothing.")
        elif gaps:
            message = say(
                "There is no forecast, because the latest {predictors} is missing.",
                predictors=joined(gaps, ", "),
            )
        elif beyond:
            message = say(
                "The forecast lies outside the observed range of {places}.", places=joined(beyond, "; ")
            )
        else:
            return Check(name, "pass", say("The forecast's predictors are within their observed ranges."))
        return Check(name, "warn", message)

    def judged(self, region: str = "") -> tuple[rules.History, np.ndarray]:
        require_converged(self.fit())
        estimate = self.series(quantity_in(region)).set_index("year")["estimate"]
        history = rules.History(estimate, excluded=self.data.empty_years(region), exclusion=EMPTY_SURVEY)
        return history, self.fit().samples[quantity_in(region)]

    def _briefing(self) -> Briefing:
        return briefing(self)

    def _approach(self) -> Approach:
        return approach(self)

    def _own_cautions(self) -> Iterable[Caution]:
        return own_cautions(self)

    def validation_checks(self) -> list[Check]:
        """The graded tests. Those that warn or fail are among the cautions."""
        return list(self._graded_tests) if self.gives_advice else []

    @cached_property
    def _graded_tests(self) -> list[Check]:
        return graded_tests(self)

    def peels(self, count: int = refits.PEELS) -> list[refits.Peel]:
        require_converged(self.fit())
        if count not in self._peels:
            self._peels[count] = list(refits.peels(self, count))
        return self._peels[count]

    def shared_steps(self, chapters: Collection[str]) -> dict[str, Callable[[], object]]:
        wanted = self.gives_advice and {
            "abstract",
            "summary",
            "production",
            "validation",
            "outlook",
            "discussion",
        } & set(chapters)
        return {"Testing the production model": self.cautions} if wanted else {}

    def status(self, region: str = "") -> status.Status:
        series = self.series(quantity_in(region)).assign(quantity="biomass_t")
        adopted = self.settings.advice.for_area(region).rules()
        return self._labelled(status.stock_status(series, *self.judged(region), *adopted))

    def before_catch_t(self, panel: Panel, production: np.ndarray) -> np.ndarray:
        """Years by regions: last year's biomass grown by ``production``."""
        return before_catch_t(panel, production, self.areas)

    def forecast_shift(self, region: str = "") -> float:
        """The fraction that is added to the model's forecast, for its mean past error."""
        return float(np.expm1(past_errors(*self.production, self.data.regions[region]).mean()))

    def forecast(self, region: str = "") -> Forecast:
        require_converged(self.fit())
        density = np.exp(self.smooth(SHRIMP_COLUMN).eta_draws[:, -1])
        return forecast(*self.production, density, self.data.regions[region], self.settings.seed)

    def projection(self, region: str = "") -> Projection:
        """Raises Unavailable if a predictor is missing."""
        ahead, (history, draws) = self.forecast(region), self.judged(region)
        next_t = ahead.tonnes(ahead.next_density)
        return Projection(float(history.estimate.iloc[-1]), draws[:, -1], next_t, 0.0, (1.0, 1.0))

    def yardstick(self, region: str = "") -> Yardstick:
        return Yardstick.of(*self.judged(region), *self.settings.advice.for_area(region).rules())

    def _named_catches_t(self, region: str) -> dict[str, float]:
        """An area has no TAC of its own, and a last catch only if the landings are given by area."""
        if not region:
            return self.named_catches_t()
        if not self.stock.has("reported_catch", "stratum"):
            return {}
        landings = self.stock.tables["reported_catch"]
        last_t = landings[landings["stratum"] == region].sort_values("year")["catch_t"].tail(1)
        return {english("the last catch"): float(f"{catch_t:.4g}") for catch_t in last_t}

    def _future(self) -> Future:
        if self.settings.model.catch == "none":
            raise Unavailable(say("the model has no catches, so it cannot weigh catch options"))
        self.forecast()  # raises Unavailable if there is none
        options, seed = self.settings.advice, self.settings.seed
        return Future(
            partial(dynamics, self), self.yardstick(), self.series("biomass_t"), self.status(), options, seed
        )

    def _prospects(self, future: Future) -> Prospects:
        history = self.judged()[0]
        return Prospects(
            future=future,
            assumptions=[one.basis for one in future.dynamics.values()],
            named_catches_t=self.named_catches_t(),
            catches_t=self.decision_table()["catch_t"].to_numpy(),
            hindcasts=partial(hindcasts, self),
            biomass_t=history.estimate.drop(list(history.excluded), errors="ignore"),
        )

    @property
    def lrp_breached(self) -> bool | None:
        """By DFO's rule: probably at or below the LRP now, or next year with no catch. None without advice.

        A model without catches can only project past fishing. If that alone ends below the LRP, this is None too.
        """
        breached = super().lrp_breached
        if breached is False and self.settings.model.catch == "none" and self.has_forecast:
            return None if self.decision_table()["p_below_lrp"].item() > 0.5 else False
        return breached

    def decision_table(self, region: str = "", catches_t: Sequence[float] | None = None) -> pd.DataFrame:
        """Without catches in the model, fishing is already in its production, so one row has a blank catch."""
        try:
            ahead, yardstick = self.forecast(region), self.yardstick(region)
        except Unavailable as reason:
            raise InputError(
                Problem(
                    "stock.yml", f"there is no forecast, because {reason}", "add it, or drop that predictor"
                )
            ) from None
        advice = self.settings.advice.for_area(region)
        if catches_t is None and not region:
            catches_t = advice.catches_t
        if catches_t is None:
            options_t = decisions.catch_options(10 * advice.max_exploitation * yardstick.biomass_t, 0)
        else:
            options_t = decisions.checked_catches(catches_t)
        options_t = decisions.with_named(options_t, self._named_catches_t(region))
        if self.settings.model.catch == "none":
            options_t = np.zeros(1)
        table = outlook.first_outcomes(ahead.dynamics(), yardstick, options_t)
        if self.settings.model.catch == "none":
            return table.assign(catch_t=np.nan, exploitation_pct=np.nan)
        return table

    @property
    def has_forecast(self) -> bool:
        """Whether the fit passed its checks, and the predictors reach to next year."""
        if not self.gives_advice:
            return False
        try:
            self.projection()
        except Unavailable:
            return False
        return True

    @property
    def official_catch(self) -> pd.DataFrame:
        if not self.stock.has("reported_catch"):
            return super().official_catch
        totals = self.stock.tables["reported_catch"].groupby("year", as_index=False)["catch_t"].sum()
        return totals.assign(tac_t=totals["year"].map(super().official_catch.set_index("year")["tac_t"]))

    def _all_series(self, fit: TableFit) -> pd.DataFrame:
        catch_t = self.official_catch.set_index("year")["catch_t"]
        rates = status.exploitation(fit.series("biomass_t"), catch_t, is_before_survey=True)
        return pd.concat([fit.series(), rates], ignore_index=True)
