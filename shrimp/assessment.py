"""One stock as of one year: the cached steps that notebooks and commands call."""

import copy
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from shrimp.advice import hindcast, projection, status
from shrimp.cache import cached
from shrimp.errors import FitError, InputError, Problem, choose_from
from shrimp.models import assemble
from shrimp.models.fitting import ModelFit, fit_model
from shrimp.models.inputs import ModelInputs
from shrimp.models.parameters import MEANINGS
from shrimp.models.sampling import SampledFit, sample_model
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
        self._samples: dict[str, SampledFit] = {}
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

    def fit(self, model: str | None = None) -> ModelFit:
        """A model's fit, by default the one behind the advice. One that failed says so in ``checks``."""
        model = model or self.advice_model
        by_nuts = model == self.advice_model and self.settings.advice.inference == "nuts"
        return self.nuts_fit(model) if by_nuts else self.laplace_fit(model)

    def laplace_fit(self, model: str, stratum: str | None = None) -> ModelFit:
        if (model, stratum) not in self._fits:
            inputs = self.model_inputs(model, stratum)
            self._require_both_groups(inputs)
            self._fits[model, stratum] = cached(fit_model, inputs, self.settings.model)
        return self._fits[model, stratum]

    def nuts_fit(self, model: str) -> SampledFit:
        if model not in self._samples:
            settings = self.settings
            self._samples[model] = cached(
                sample_model, self.model_inputs(model), settings.model, settings.nuts, settings.seed
            )
        return self._samples[model]

    def with_knots(self, count: int) -> "Assessment":
        other = copy.copy(self)
        other.data, other._fits, other._samples = self.data.with_knots(count), {}, {}
        return other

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
            name: self.laplace_fit("tlm", name)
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

    def status(self, fit: ModelFit | None = None) -> status.Status:
        """The last year against the reference points. Raises FitError if the fit failed."""
        fit, advice = fit or self.fit(), self.settings.advice
        draws = self._judged(self._draws(fit)["biomass_t"])
        series = fit.series("biomass_t")
        if self.status_quantity == "ssb_t":
            series = status.spawning_biomass(series, self.data.ssb_fraction)
        return status.stock_status(series, draws, advice.lrp_fraction, advice.usr_t)

    def times_lrp(self, biomass_t: np.ndarray) -> np.ndarray:
        """The last year as a multiple of the LRP, for any biomass series along the last axis."""
        values = self._judged(biomass_t)
        return values[..., -1] / (self.settings.advice.lrp_fraction * values.max(axis=-1))

    def _judged(self, biomass_t: np.ndarray) -> np.ndarray:
        """Biomass as the quantity that status is judged on, for the years in which that is known."""
        if self.status_quantity == "biomass_t":
            return biomass_t
        fraction = self.data.ssb_fraction.reindex(self.data.years).to_numpy()
        return (biomass_t * fraction)[..., np.isfinite(fraction)]

    def projection(self, fit: ModelFit | None = None) -> projection.Projection:
        """One year on from the advice's fit, or from an earlier year's with what was known then."""
        fit, advice, data = fit or self.fit(), self.settings.advice, self.data
        year = int(fit.years[-1])
        if year == self.year:
            growth = projection.projection_growth(data.measured_growth, advice.growth)
        else:
            growth = hindcast.past_growth(data.measured_growth, year, advice.growth)
        return projection.project(
            fit,
            self._draws(fit),
            data.catch_by_year_end_t(year),
            growth,
            advice.process_error,
            self.settings.seed,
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

    def _draws(self, fit: ModelFit) -> dict[str, np.ndarray]:
        """The same joint draws stand behind every probability, so that no two of them disagree."""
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
