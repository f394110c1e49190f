"""One stock as of one year: the cached steps that notebooks and commands call."""

from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from shrimp.advice import projection, status
from shrimp.cache import cached
from shrimp.errors import FitError, InputError, Problem, choose_from
from shrimp.models import assemble
from shrimp.models.fitting import ModelFit, fit_model
from shrimp.models.inputs import ModelInputs
from shrimp.models.parameters import MEANINGS
from shrimp.stock.folder import load_stock
from shrimp.survey.data import SurveyData

MODEL_NEEDS = {
    "seam": "tows.csv with positions, and strata.geojson or boundary.geojson",
    "tlm": "tows.csv",
    "sdd": "index.csv or tows.csv",
}


class Assessment:
    """The assessment of ``stock`` (a folder, or an example's name) with the data up to ``year``.

    Raises InputError, with every problem found, if the folder cannot be assessed. docs/python.md lists the
    members that are public.
    """

    def __init__(self, stock: str | Path = "ess", year: int | None = None) -> None:
        self.stock = load_stock(stock, None if year is None else int(year))
        self.year = self.stock.year
        self.settings = self.stock.settings
        self.data = SurveyData(self.stock)
        possible = {"seam": self.data.has_knots, "tlm": self.stock.has("tows"), "sdd": True}
        self.models = [name for name in MODEL_NEEDS if possible[name]]
        self.advice_model = self.settings.advice.model or self.models[0]
        self._fits: dict[tuple[str, str | None], ModelFit] = {}
        self._check_model_settings()

    def model_inputs(self, model: str, stratum: str | None = None) -> ModelInputs:
        """The arrays that ``model`` is fitted to. With a ``stratum``, TLM for that stratum alone."""
        if model not in MODEL_NEEDS:
            raise InputError(
                Problem(model, "this report has no such model", f"use one of {', '.join(MODEL_NEEDS)}")
            )
        if model not in self.models:
            raise InputError(
                Problem(model, "the folder lacks this model's inputs", f"add {MODEL_NEEDS[model]}")
            )
        data, stock = self.data, self.stock
        if stratum is not None:
            if model != "tlm" or stratum not in data.strata:
                remedy = f"use the model tlm and one of {', '.join(data.strata)}"
                raise InputError(Problem(stratum, f"{model} cannot be fitted to this stratum", remedy))
            tows, catch_t = data.tows[data.tows["stratum"] == stratum], data.catch_by_stratum_t[stratum]
            return assemble.tlm_inputs(
                tows, stock.areas_km2[stratum], catch_t, data.growth_by_stratum[stratum]
            )
        if model == "sdd":
            return assemble.sdd_inputs(data.index, data.catch_t, data.growth)
        if model == "tlm":
            area_km2 = sum(stock.areas_km2.values())
            return assemble.tlm_inputs(data.representative_tows, area_km2, data.catch_t, data.growth)
        tables = stock.tables
        mesh = (tables["mesh_vertices"], tables["mesh_triangles"]) if stock.has("mesh_vertices") else None
        return assemble.seam_inputs(data.tows, data.knots, data.catch_by_knot_t, data.growth_by_stratum, mesh)

    def fit(self, model: str | None = None, stratum: str | None = None) -> ModelFit:
        """A model's fit, by default the one behind the advice. One that failed says so in ``checks``."""
        key = (model or self.advice_model, stratum)
        if key not in self._fits:
            inputs = self.model_inputs(*key)
            self._require_both_groups(inputs)
            self._fits[key] = cached(fit_model, inputs, self.settings.model)
        return self._fits[key]

    def fits(self) -> dict[str, ModelFit]:
        """Every model that the tables allow."""
        return {
            model: self.fit(model)
            for model in self.models
            if not self.model_inputs(model).unobserved_groups()
        }

    def stratum_fits(self) -> dict[str, ModelFit]:
        """TLM for each stratum that caught both size groups, if there is more than one stratum."""
        strata = self.data.strata if "tlm" in self.models and len(self.data.strata) > 1 else []
        return {
            name: self.fit("tlm", name)
            for name in strata
            if not self.model_inputs("tlm", name).unobserved_groups()
        }

    def series(self, quantity: str | None = None, model: str | None = None) -> pd.DataFrame:
        """Yearly estimates with 95 % intervals, as in ``series.csv``: one quantity, or all."""
        fit = self.fit(model)
        biomass = fit.series("biomass_t")
        catch_t = self.data.catch_history.set_index("year")["catch_t"]
        derived = [
            status.spawning_biomass(biomass, self.data.ssb_fraction),
            status.exploitation(biomass, catch_t),
        ]
        series = pd.concat([fit.series(), *derived], ignore_index=True)
        return series[series["quantity"] == quantity].reset_index(drop=True) if quantity else series

    def knot_estimates(self) -> pd.DataFrame:
        """SEAM's densities and survey-year exploitation, by year and knot."""
        inputs = self.model_inputs("seam")
        biomass, recruits = np.split(np.exp(self.fit("seam").states[:, :-1]), 2, axis=1)
        columns = {
            "biomass_kg_km2": biomass,
            "recruits_kg_km2": recruits,
            "exploitation_pct": 100 * inputs.catch / biomass,
        }
        index = pd.MultiIndex.from_product([inputs.years, inputs.sites], names=["year", "knot"])
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index).reset_index()

    @property
    def gives_advice(self) -> bool:
        return self.fit().converged

    @property
    def status_quantity(self) -> str:
        return "ssb_t" if self.year in self.data.ssb_fraction.index else "biomass_t"

    def status(self) -> status.Status:
        """The last year against the reference points. Raises FitError if the fit failed."""
        series = self.series(self.status_quantity)
        draws = self._draws["biomass_t"][:, series["year"] - self.data.years[0]]
        if self.status_quantity == "ssb_t":
            draws = draws * self.data.ssb_fraction.loc[series["year"]].to_numpy()
        return status.stock_status(
            series, draws, self.settings.advice.lrp_fraction, self.settings.advice.usr_t
        )

    def projection(self) -> projection.Projection:
        advice = self.settings.advice
        growth = projection.projection_growth(self.data.measured_growth, advice.growth)
        known_catch_t = float(self.data.catch_t.iloc[-1])
        return projection.project(
            self.fit(), self._draws, known_catch_t, growth, advice.process_error, self.settings.seed
        )

    def decision_table(self) -> pd.DataFrame:
        """Next year's biomass under a range of catches. Raises FitError if the fit failed."""
        projected = self.projection()
        recent_catch_t = self.data.catch_history["catch_t"].tail(2).max()
        catches = self.settings.advice.catches_t or projection.catch_options(
            projected.current_t, recent_catch_t
        )
        return projection.decision_table(projected, np.unique(catches).astype(float))

    def summary(self) -> dict[str, Any]:
        """The contents of ``summary.json``. Estimates are None if the fit failed."""
        summary = {
            "stock": self.settings.name,
            "year": self.year,
            "simulated": bool(self.settings.simulated),
            "simulated_tables": self.settings.simulated,
            "model": self.advice_model,
            "converged": self.gives_advice,
            "status_quantity": self.status_quantity,
        }
        names = (
            "biomass_t",
            "status_value",
            "status_lower",
            "status_upper",
            "lrp",
            "p_above_lrp",
            "usr",
            "p_above_usr",
        )
        if not self.gives_advice:
            return summary | dict.fromkeys(names)
        now = self.status()
        biomass_t = float(self.fit().estimate("biomass_t")[-1])
        values = (
            biomass_t,
            now.value,
            now.lower,
            now.upper,
            now.lrp,
            now.p_above_lrp,
            now.usr,
            now.p_above_usr,
        )
        return summary | dict(zip(names, values, strict=True))

    @cached_property
    def _draws(self) -> dict[str, np.ndarray]:
        """One set of joint draws behind every probability, so that no two of them disagree."""
        fit = self.fit()
        if not fit.converged:
            reasons = " ".join(check.message for check in fit.failures)
            raise FitError(f"{fit.model.upper()} failed its checks, so it gives no advice. {reasons}")
        return fit.draws(self.settings.advice.draws, self.settings.seed)

    def _check_model_settings(self) -> None:
        problems = [
            Problem("stock.yml", f"'model.fixed.{name}' is not a parameter", choose_from(name, MEANINGS))
            for name in self.settings.model.fixed
            if name not in MEANINGS
        ]
        if self.advice_model not in self.models:
            cause = f"advice.model is {self.advice_model}, but the folder lacks its inputs"
            problems.append(Problem("stock.yml", cause, f"add {MODEL_NEEDS[self.advice_model]}"))
        if problems:
            raise InputError(*problems)
        self._require_both_groups(self.model_inputs(self.advice_model))

    def _require_both_groups(self, inputs: ModelInputs) -> None:
        table, unit = (
            ("index", "t") if inputs.model == "sdd" and self.stock.has("index") else ("tows", "kg_km2")
        )
        for group in inputs.unobserved_groups():
            cause = f"{inputs.model.upper()} has no value above zero from {inputs.years[0]} to {self.year}"
            remedy = "give it for at least one year, or choose a later year"
            raise InputError(
                Problem(self.stock.file_names.get(table, "index.csv"), cause, remedy, None, f"{group}_{unit}")
            )
