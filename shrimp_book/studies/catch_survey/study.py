"""What the catch-survey report computes from a stock folder: its three models, and the advice from one of them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, cast

import numpy as np
import pandas as pd

from shrimp.advice import decisions
from shrimp.advice.driver import Driver
from shrimp.advice.future import Future
from shrimp.advice.retrospective import Retrospective
from shrimp.advice.rules import History
from shrimp.advice.settings import Rule
from shrimp.advice.status import Status
from shrimp.advice.survey_status import SurveyStatus
from shrimp.catch_survey import fitting as csa
from shrimp.catch_survey import mortality, numbers, per_recruit
from shrimp.catch_survey.fitting import CsaFit
from shrimp.catch_survey.model import CSA_QUANTITIES
from shrimp.errors import InputError, Problem
from shrimp.inference.result import require_converged
from shrimp.production import fitting as production
from shrimp.production.data import ProductionData
from shrimp.production.fitting import ProductionFit
from shrimp.production.result import FitWithData
from shrimp.production.settings import ProductionAdvice
from shrimp.production.trials import Trials
from shrimp.settings import Arguments, overridden
from shrimp_book.cache import cached
from shrimp_book.stock.catch_survey.folder import MODEL_NEEDS, CatchSurveySettings
from shrimp_book.stock.record import Stock
from shrimp_book.studies.catch_survey.inputs import CatchSurveyData
from shrimp_book.studies.catch_survey.readings import Readings, notice
from shrimp_book.studies.harvest import Managed
from shrimp_book.studies.study import LAST_CATCH, Study

# For a failed fit: each setting as stock.yml has it, and as ``refit`` takes it. None is the change of model.
_STATE_SPACE = {"advice.model: state-space": None}
_REMEDIES: dict[str, dict[str, Any]] = {
    "csa": {"model.process_error: true": {"process_error": True}, **_STATE_SPACE},
    "production": {**_STATE_SPACE, "production.b1_over_k: 0.9": {"b1_over_k": 0.9}},
    "state-space": {
        f"production.priors.{name}: {prior}": {"priors": {name: prior}}
        for name, prior in {"process_sd": [0.4, 0.3], "index_sd": [0.1, 0.1], "r": [0.5, 0.2]}.items()
    },
}


class CatchSurveyStudy(Study):
    """``guessed`` fixes which indices are taken to be in tonnes, of a folder that does not say."""

    settings: CatchSurveySettings

    def __init__(self, stock: Stock, guessed: tuple[str, ...] | None = None) -> None:
        super().__init__(stock)
        has = stock.has
        self.models = ["csa"] if has("catch_survey") or has("survey_catches") else []
        if has("catch_history") and (has("indices") or has("index")):
            self.models += ["production", "state-space"]
        self._chosen_model = self.settings.advice.model or ("csa" if "csa" in self.models else None)
        if self.settings.driver:
            self._chosen_model = self._chosen_model or "state-space"
            if self._chosen_model != "state-space":
                cause = f"'driver' is set, and the model {self._chosen_model} cannot take one"
                raise InputError(Problem("stock.yml", cause, "set 'advice.model: state-space' with it"))
        self._require_model(self._chosen_model or "production", MODEL_NEEDS)
        if self.settings.model.natural_mortality is None and ("csa" in self.models or has("life_history")):
            cause = "'model.natural_mortality' is missing"
            raise InputError(Problem("stock.yml", cause, "add it: these data cannot estimate it"))
        self.data = CatchSurveyData(stock, self.settings, self.models)
        self._trials: dict[str, Trials] = {}
        self.guessed = guessed or ()
        self.readings: Readings | None = None
        if guessed is None and "production" in self.models and self.data.is_scale_unsaid:
            self.guessed = self.data.production.likely_in_tonnes()
        if guessed is None and self.guessed:
            self.stock = replace(stock, notices=(*stock.notices, notice(self.guessed, stock)))
            if self._chosen_model != "csa":
                self.readings = Readings(CatchSurveyStudy(stock, self.guessed), CatchSurveyStudy(stock, ()))

    @cached_property
    def production_data(self) -> ProductionData:
        """Where the advice would rest on a guess that an index is in tonnes, both readings are fitted to choose."""
        if self.guessed and (not self.readings or self.readings.keeps_guess):
            return replace(self.data.production, guessed=self.guessed)
        return self.data.production

    @cached_property
    def advice_model(self) -> str:  # type: ignore[override]
        """The one behind the advice. With only catches and indices, both production models are fitted to choose."""
        return self._chosen_model or production.choose(self.fit("production"), self.fit("state-space"))[0]

    @property
    def quantities(self) -> list[str]:
        indices = self.data.indices["index"].unique()
        return [*CSA_QUANTITIES, "b_over_bmsy", "f_over_fmsy", *(f"index[{name}]" for name in indices)]

    def fit(self, model: str | None = None) -> FitWithData:
        return cast(FitWithData, super().fit(model))

    @property
    def csa_fit(self) -> CsaFit:
        return cast(CsaFit, self.fit("csa"))

    def production_fit(self, model: str | None = None) -> ProductionFit:
        return cast(ProductionFit, self.fit(model))

    def _fit(self, model: str, **settings: Any) -> FitWithData:
        self._require_model(model, MODEL_NEEDS)
        if model == "csa":
            options = overridden(self.settings.model, **settings)
            return csa.fit_model(self.data.catch_survey, options, self.settings.seed, cached)
        changed = self.settings.production.changed(**settings)
        if unused := set(changed.priors.named_indices) - set(self.production_data.inputs.swept_area):
            cause = f"{min(unused)} is not an index of swept-area biomass"
            raise InputError(Problem("priors.catchability", cause, "remove its prior"))
        return production.fit_model(model, self.production_data, changed, self.settings.seed, cached)

    def refit(self, model: str, **settings: Any) -> FitWithData:
        """A model with other settings, as ``catch_survey.fit`` and ``production.fit`` take them. The advice stays.

        >>> assessment.refit("state-space", priors={"r": (0.3, 0.5)})
        """
        if all(value is None for value in settings.values()):
            return self.fit(model)
        return self._labelled(self._fit(model.lower(), **settings)).held_against_survey()

    def _remedies(self, fit: FitWithData) -> list[str]:
        """Each is tried first, so only those that give a passing fit are offered."""
        can_change = "state-space" in self.models and fit.model == (self.settings.advice.model or "csa")
        tried = {
            remedy: self._fit(fit.model, **settings) if settings else self._fit("state-space")
            for remedy, settings in _REMEDIES[fit.model].items()
            if settings or can_change
        }
        return [remedy for remedy, other in tried.items() if other.held_against_survey().converged]

    def _survey(self) -> pd.DataFrame:
        if self.advice_model == "csa":
            return csa.whole_survey(self.data.catch_survey, self.settings.model)
        return self.data.production.main_survey.table.drop(columns=["index", "factor"])

    def _beside_survey(self, fit: FitWithData) -> tuple[pd.Series, pd.DataFrame]:
        return fit.beside_survey()

    @property
    def is_survey_in_tonnes(self) -> bool:
        return self.advice_model != "csa" and self.data.production.is_survey_in_tonnes

    def survey_status_alone(self) -> SurveyStatus:
        if self.advice_model == "csa":
            return super().survey_status_alone()
        survey = self.data.production.main_survey
        return survey.status(self.adopted()[0], self.settings.seed, self.is_survey_in_tonnes)

    @property
    def is_in_numbers(self) -> bool:
        """Whether the stock has no weights. Catches are then in millions, and otherwise in tonnes."""
        return self.advice_model == "csa" and "recruit_weight_g" not in self.data.catch_survey

    @property
    def status_quantity(self) -> str:
        return "abundance" if self.is_in_numbers else "biomass_t"

    def _last_biomass_t(self) -> float | None:
        return None if self.is_in_numbers else super()._last_biomass_t()

    def adopted(self) -> tuple[Rule, Rule | None]:
        advice = self.settings.advice
        lrp, usr = advice.rules()
        if self._chosen_model != "csa" and self.has_default_lrp:
            lrp = ProductionAdvice().lrp
        return lrp, usr

    def judged(self) -> tuple[History, np.ndarray]:
        require_converged(fit := self.fit())
        return fit.history(), fit.samples[fit.size]

    def status(self) -> Status:
        return self.future.status

    def _future(self) -> Future:
        if self.advice_model == "csa":
            dynamics_of = partial(self.csa_fit.dynamics, self.t_per_million)
            return self.fit().future(dynamics_of, self.adopted(), self.settings.advice)
        return self.fit().future(self.production_fit().dynamics, self.adopted(), self.settings.advice)

    @cached_property
    def _yearly_catch_t(self) -> pd.Series:
        """Monthly landings come first, since their years are sure to be the survey's."""
        table = self.official_catch if self.data.landings.empty else self.data.landings
        return table.groupby("year")["catch_t"].sum(min_count=1)

    @cached_property
    def catch_weight_g(self) -> float:
        """That of a shrimp in recent catches, or NaN if none is known in both tonnes and numbers."""
        millions = self.data.catch_survey.set_index("year")["catch_millions"]
        return numbers.catch_weight_g(self._yearly_catch_t, millions, self.settings.advice.recent_years)

    @property
    def t_per_million(self) -> float:
        """From CSA's unit of catch to the advice's. Recent post-recruits stand in for an unknown catch weight."""
        if self.is_in_numbers:
            return 1.0
        recent = self.data.catch_survey.tail(self.settings.advice.recent_years)
        return float(np.nan_to_num(self.catch_weight_g, nan=recent["postrecruit_weight_g"].mean()))

    def named_catches(self) -> dict[str, float]:
        """The last catch, and any TAC if it can be put in the advice's unit."""
        if self.advice_model == "csa":
            year, millions = self.data.catch_survey[["year", "catch_millions"]].dropna().iloc[-1]
            last = millions * self.t_per_million
            last = last if self.is_in_numbers else self._yearly_catch_t.dropna().get(int(year), last)
        else:
            last = self.data.production.catch_t.dropna().iloc[-1]
        history = self.official_catch
        tac_t = history["tac_t"][history["year"] >= self.year - 1].astype(float).tail(1)
        unit_t = self.catch_weight_g if self.is_in_numbers else 1  # a million of one gram weigh a tonne
        latest = pd.DataFrame({"catch_t": [last], "tac_t": [tac_t.max() / unit_t]})
        return self.named_catches_t(latest, unit_t)

    def _managed(self) -> Managed:
        managed = replace(super()._managed(), present_t=self.named_catches().get(LAST_CATCH))
        if self.advice_model != "csa":
            return managed
        millions, tac_t = self.data.catch_survey.set_index("year")["catch_millions"], managed.record["tac_t"]
        if self.is_in_numbers:
            catch_t, tac_t = millions, tac_t / self.catch_weight_g
        else:
            catch_t = self._yearly_catch_t.combine_first(millions * self.t_per_million)
        record = pd.DataFrame({"catch_t": catch_t, "tac_t": tac_t}).dropna(how="all").sort_index()
        unit_t = self.catch_weight_g if self.is_in_numbers else 1.0
        return replace(managed, record=record, unit=self.future.unit, unit_t=unit_t)

    def catch_options(self) -> np.ndarray:
        named = self.named_catches()
        usual = decisions.catch_options(self.status().value, max(named.values()))
        return decisions.with_named(self.settings.advice.catches_t or usual, named)

    def decision_table(self, catches_t: Sequence[float] | None = None) -> pd.DataFrame:
        """The stock at the survey after each catch, at average productivity. Raises FitError if the fit failed.

        A stock without weights takes its catches in millions, and its columns are named so.
        """
        options = self.catch_options() if catches_t is None else decisions.checked_catches(catches_t)
        table = self.future.outcomes("average", options)
        return table.rename(columns=name_in_millions) if self.is_in_numbers else table

    def trials(self, model: str | None = None) -> Trials:
        require_converged(fit := self.fit(model))
        if fit.model not in self._trials:
            self._trials[fit.model] = fit.trials(self.settings.model.peels)
        return self._trials[fit.model]

    def retrospective(self, years: int | None = None) -> Retrospective:
        """The fit behind the advice, beside refits without up to ``years`` of its last years.

        >>> assessment.retrospective(years=8).mohns_rho
        """
        require_converged(fit := self.fit())
        trials = fit.trials(overridden(Arguments(), years=years).years) if years else self.trials()
        return replace(trials.retrospective, full=fit)

    def other_process_error(self, model: str) -> FitWithData:
        """The same model with process error if it has none, and without if it has."""
        if model == "csa":
            return self.csa_fit.refit(process_error=not self.settings.model.process_error)
        return self.fit("production" if model == "state-space" else "state-space")

    @property
    def driver(self) -> Driver | None:
        return self.data.production.driver if self.settings.driver else None

    @property
    def taken_as_tonnes(self) -> list[str] | None:
        if self.advice_model == "csa" or not self.data.is_scale_unsaid:
            return None
        return list(self.production_data.guessed)

    def next_surveys(self, count: int) -> pd.Series:
        return self.fit().trials(count).forecasts.set_index("year")["expected_index"]

    def advice_by(self, model: str, quantity: str) -> dict[str, Any]:
        return {"model": model}

    def mean_f(self, years: int = 3) -> pd.DataFrame:
        return mortality.mean_f(self.csa_fit, years)

    def per_recruit(self, f: np.ndarray) -> pd.DataFrame:
        schedule, natural = self.data.life_history, self.settings.model.natural_mortality or 0.0
        grams, eggs = per_recruit.per_recruit(schedule, natural, f, self.settings.per_recruit)
        return pd.DataFrame({"f": f, "yield_g": grams, "eggs": eggs})

    def reference_rates(self) -> pd.DataFrame:
        schedule, natural = self.data.life_history, self.settings.model.natural_mortality or 0.0
        pairs = self.stock.tables.get("eggs_recruits")
        replacement_eggs = None if pairs is None else per_recruit.replacement_eggs(pairs)
        return per_recruit.reference_rates(schedule, natural, self.settings.per_recruit, replacement_eggs)


def name_in_millions(name: str) -> str:
    """The shared tables name their columns for tonnes."""
    return re.sub("_t$", "_millions", name.replace("biomass", "abundance"))
