"""The models that a stock's tables allow, and their fits."""

import copy
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Self, cast

import pandas as pd

from shrimp.advice.driver import Driver
from shrimp.advice.retrospective import Retrospective
from shrimp.delay_difference.from_frames import changed_settings
from shrimp.delay_difference.model import assemble, priors
from shrimp.delay_difference.model.arrays import ModelInputs
from shrimp.delay_difference.model.fitting import FitData, ModelFit, fit_model, possible_remedies
from shrimp.delay_difference.model.sampling import SampledFit, sample_model
from shrimp.delay_difference.settings import Model
from shrimp.delay_difference.validation import residuals
from shrimp.delay_difference.validation.retrospective import QUANTITIES, refit_peels
from shrimp.errors import InputError, Problem
from shrimp.inference.result import AnyFit, by_year, require_converged
from shrimp.settings import overridden
from shrimp_book.cache import cached
from shrimp_book.stock.delay_difference.folder import GROWTH_TABLES, MODEL_NEEDS, DelayDifferenceSettings
from shrimp_book.stock.record import Stock
from shrimp_book.studies.delay_difference.inputs import SurveyData
from shrimp_book.studies.delay_difference.production import STATE_SPACE, ProductionFits
from shrimp_book.studies.delay_difference.traffic_lights.catalogue import INDICATORS
from shrimp_book.studies.delay_difference.traffic_lights.sources import Sources
from shrimp_book.studies.study import Study
from shrimp_book.studies.yearly_series import Yearly, driver_of, folder_series

_MOST_REMEDIES = 3
_FROM_OTHER_SURVEYS = {
    **dict.fromkeys(("predation", "specific_predators"), ("predators", "groundfish_tows")),
    **dict.fromkeys(("cod_recruits", "turbot_recruits"), ("groundfish_tows",)),
    "crab_recruits": ("crab_tows",),
}


class ModelFits(Study):
    """The half of ``DelayDifferenceStudy`` that needs no reference point."""

    settings: DelayDifferenceSettings

    def __init__(self, stock: Stock) -> None:
        super().__init__(stock)
        self.data = data = SurveyData(stock, self.settings.model)
        has_growth = any(map(stock.has, GROWTH_TABLES))
        possible = {"seam": data.has_knots, "tlm": stock.has("tows"), "sdd": True}
        self.models = [name for name in MODEL_NEEDS if possible[name] and has_growth]
        recruits_t = data.index_series("recruits_t").set_index("year")["estimate"].loc[data.years[0] :]
        if not (stock.has("tows") or recruits_t.any()):
            self.models = []
        if not self.models or self.settings.advice.model == STATE_SPACE:
            self.models.append(STATE_SPACE)
        self.advice_model = self.settings.advice.model or self.models[0]
        self.uses_production = self.advice_model == STATE_SPACE
        self._driver = driver_of(stock, self.yearly_series, data.years)
        driver = (
            self._driver if self.uses_production else None
        )  # a cross-check keeps to the survey and the catch
        self.production = ProductionFits(data, self.settings, self.uses_production, driver)
        self._fits: dict[str, ModelFit] = {}
        self._samples: dict[str, SampledFit] = {}
        self._retrospectives: dict[tuple[str, int], Retrospective] = {}

    @property
    def driver(self) -> Driver | None:
        return self._driver

    @property
    def yearly_series(self) -> Yearly:
        """With the ecosystem's indicators, as the traffic lights compute them."""
        sources = Sources(self.data, self.settings.traffic_lights, None)
        names = (name for name, tables in _FROM_OTHER_SURVEYS.items() if any(map(self.stock.has, tables)))
        return {name: partial(INDICATORS[name].compute, sources) for name in names} | folder_series(
            self.stock
        )

    def model_inputs(self, model: str, stratum: str | None = None) -> ModelInputs:
        """The arrays that ``model`` is fitted to. With a ``stratum``, TLM for that stratum alone."""
        self._require_model(model, MODEL_NEEDS)
        inputs = self._plain_inputs(model, stratum)
        if self.settings.model.mortality_covariate:
            return inputs.with_covariate(self.data.temperature_anomaly_c)
        return inputs.with_driver(self.driver) if self.driver else inputs

    def _plain_inputs(self, model: str, stratum: str | None) -> ModelInputs:
        data, stock = self.data, self.stock
        if stratum is not None:
            if model != "tlm" or stratum not in data.strata:
                remedy = f"use the model tlm and one of {', '.join(data.strata)}"
                raise InputError(Problem(stratum, f"{model} cannot be fitted to this stratum", remedy))
            tows, catch_t = data.tows[data.tows["stratum"] == stratum], data.catch_by_stratum_t[stratum]
            area_km2, growth = stock.areas_km2[stratum], data.growth_by_stratum[stratum]
            return assemble.tlm_inputs(tows, area_km2, catch_t, growth)
        if model == "sdd":
            return assemble.sdd_inputs(data.index, data.catch_t, data.growth)
        if model == "tlm":
            area_km2 = sum(stock.areas_km2.values())
            return assemble.tlm_inputs(data.representative_tows, area_km2, data.catch_t, data.growth)
        tables = stock.tables
        mesh = (tables["mesh_vertices"], tables["mesh_triangles"]) if stock.has("mesh_vertices") else None
        return assemble.seam_inputs(data.tows, data.knots, data.catch_by_knot_t, data.growth_by_stratum, mesh)

    def _require_both_groups(self, inputs: ModelInputs) -> None:
        is_index = inputs.model == "sdd" and self.stock.has("index")
        table, unit = ("index", "t") if is_index else ("tows", "kg_km2")
        for group in inputs.unobserved_groups():
            cause = f"{inputs.model.upper()} has no value above zero from {inputs.years[0]} to {self.year}"
            remedy = "give it for at least one year, choose a later year, or set 'advice.model: state-space'"
            file = self.stock.file_names.get(table, "index.csv")
            raise InputError(Problem(file, cause, remedy, None, f"{group}_{unit}"))

    def fit(self, model: str | None = None) -> ModelFit:
        # The production models' fits share the members that any caller uses without asking uses_production.
        return cast(ModelFit, super().fit(model))

    def _fit(self, model: str) -> AnyFit:
        if model == STATE_SPACE:
            return self.production.state_space()
        if model == "production":
            return self.production.least_squares()
        by_nuts = model == self.advice_model and self.settings.advice.inference == "nuts"
        return self.nuts_fit(model) if by_nuts else self.laplace_fit(model)

    def _fit_data(self, model: str, settings: Model) -> FitData:
        data, inputs = self.data, self.model_inputs(model)
        self._require_both_groups(inputs)
        return FitData(
            inputs, settings, data.index_series("biomass_t"), data.growth, data.measured_growth, self.driver
        )

    def _laplace_fit(self, model: str, settings: Model) -> ModelFit:
        source = self._fit_data(model, settings)
        return replace(cached(fit_model, source.inputs, settings), source=source)

    def laplace_fit(self, model: str) -> ModelFit:
        if model not in self._fits:
            self._fits[model] = self._laplace_fit(model, self.settings.model)
        return self._fits[model]

    def refit(self, model: str | None = None, **changes: object) -> ModelFit:
        """A Laplace fit with other values for settings of the ``model`` section. The assessment is not changed.

        >>> assessment.refit("tlm", natural_mortality=0.4).series("biomass_t")
        """
        settings = changed_settings(self.settings.model, changes, "set it in stock.yml")
        return self._labelled(self._laplace_fit((model or self.advice_model).lower(), settings))

    def nuts_fit(self, model: str) -> SampledFit:
        if model not in self._samples:
            source = self._fit_data(model, self.settings.model)
            fit = cached(sample_model, source.inputs, source.settings, self.settings.nuts, self.settings.seed)
            self._samples[model] = replace(fit, source=source)
        return self._samples[model]

    def with_knots(self, count: int) -> Self:
        other = copy.copy(self)
        other.data = self.data.with_knots(count)
        other._fits, other._samples, other._labelled_fits, other._retrospectives = {}, {}, {}, {}
        return other

    def with_other_priors(self) -> Iterator[tuple[str, ModelFit]]:
        """The advice model under each variant, by the Laplace approximation."""
        if self.uses_production:
            return self.production.with_other_priors()
        variants = priors.variants(self.settings.model.weak_priors, self.advice_model)
        return ((label, self.refit(priors="always", weak_priors=other)) for label, other in variants)

    def fits(self) -> dict[str, ModelFit]:
        if self.uses_production:
            return {STATE_SPACE: self.fit()}
        possible = (name for name in self.models if not self.model_inputs(name).unobserved_groups())
        return {name: self.fit(name) for name in possible}

    def stratum_fits(self) -> dict[str, ModelFit]:
        """TLM for each stratum that caught both size groups, if there is more than one stratum."""
        strata = self.data.strata if "tlm" in self.fits() and len(self.data.strata) > 1 else []
        inputs = {name: self.model_inputs("tlm", name) for name in strata}
        possible = {name: one for name, one in inputs.items() if not one.unobserved_groups()}
        return {name: cached(fit_model, one, self.settings.model) for name, one in possible.items()}

    @property
    def tested_models(self) -> list[str]:
        """The delay-difference models whose Laplace fit passed its checks, the one behind the advice first.

        >>> [assessment.retrospective(model) for model in assessment.tested_models]
        """
        names = sorted(self.fits(), key=lambda name: name != self.advice_model)
        return [name for name in names if name != STATE_SPACE and self.laplace_fit(name).converged]

    def retrospective(self, model: str | None = None, years: int | None = None) -> Retrospective:
        """A model's peels, as by ``delay_difference.retrospective`` but kept on disk. Raises FitError if it failed.

        >>> assessment.retrospective("tlm", years=5).mohns_rho
        """
        name = (model or self.advice_model).lower()
        count = overridden(self.settings.validation, peels=years).peels
        if name == STATE_SPACE:
            require_converged(self.fit(name))
            return Retrospective(self.fit(name), self.production.peels(count))
        if (name, count) not in self._retrospectives:
            require_converged(fit := self.laplace_fit(name))
            peels = dict(cached(refit_peels, fit, count))
            self._retrospectives[name, count] = Retrospective(self._labelled(fit), peels, QUANTITIES)
        return self._retrospectives[name, count]

    def residuals(self, model: str | None = None) -> pd.DataFrame:
        """One step ahead for SDD, and by tow for the others. They are standard normal if the model is right.

        >>> assessment.residuals("tlm").groupby("year")["residual"].mean()
        """
        require_converged(fit := self.laplace_fit((model or self.advice_model).lower()))
        if fit.model == "sdd":
            return cached(residuals.one_step_residuals, fit.data.inputs, fit.data.settings, fit)
        return residuals.tow_residuals(fit.data.inputs, fit.data.settings, fit)

    def _beside_survey(self, fit: AnyFit) -> tuple[pd.Series, pd.DataFrame]:
        fitted = fit.expected_survey_t() if isinstance(fit, ModelFit) else by_year(fit, "index[Survey]")
        return fitted, self.data.index_series("biomass_t")

    def _remedies(self, fit: AnyFit) -> list[str]:
        """Those that are cheap to try are tried, so that the first offered works."""
        if isinstance(fit, SampledFit):
            return ["advice.inference: laplace", f"nuts.warmup: {4 * self.settings.nuts.warmup}"]
        if not isinstance(fit, ModelFit):
            return ["production.priors.process_sd: [0.3, 0.5]"] if fit.model == STATE_SPACE else []
        is_advice, tried, untried = fit.model == self.advice_model, [], []
        for name, value in possible_remedies(fit, self.settings.model, self.stock.has("knots")).items():
            if fit.model == "seam" or not is_advice:
                untried.append(f"model.{name}: {value}")
            elif self.held_against_survey(self.refit(fit.model, **{name: value})).converged:
                tried.append(f"model.{name}: {value}")
        others = dict.fromkeys([*self.fits(), STATE_SPACE] if is_advice else [])
        tried += [f"advice.model: {one}" for one in others if one != fit.model and self.fit(one).converged]
        return [*tried, *untried][:_MOST_REMEDIES]
