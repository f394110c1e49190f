"""The catch-survey assessment: Collie-Sissenwine analysis, surplus production and per-recruit reference points."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import cast

import numpy as np
import pandas as pd

from shrimp.advice import rules, status
from shrimp.cache import cached
from shrimp.errors import InputError, Problem, Unavailable
from shrimp.inference.result import TableFit
from shrimp.methods.base import Assessment, require_converged
from shrimp.methods.catch_survey import per_recruit
from shrimp.methods.catch_survey.bootstrap import LIMITS
from shrimp.methods.catch_survey.inputs import MIN_YEARS, CatchSurveyData
from shrimp.methods.catch_survey.model import fit_csa
from shrimp.methods.catch_survey.needs import NEEDS
from shrimp.methods.catch_survey.production.aspic import ProductionInputs, fit_surplus
from shrimp.methods.catch_survey.settings import CatchSurveySettings
from shrimp.methods.catch_survey.tables import MODEL_NEEDS, RULES
from shrimp.stock.rule_settings import Rule


class CatchSurvey(Assessment):
    settings: CatchSurveySettings
    folder_rules, needs = RULES, NEEDS
    quantities = ("biomass_t", "abundance", "f", "b_over_bmsy", "f_over_fmsy")

    def __init__(self, stock: str | Path = "gulf-of-maine", year: int | None = None) -> None:
        super().__init__(stock, year)
        self.data, has = CatchSurveyData(self.stock, self.settings), self.stock.has
        possible = {
            "csa": has("catch_survey") or has("survey_catches"),
            "production": has("catch_history") and (has("indices") or has("index")),
        }
        self.models = [name for name in MODEL_NEEDS if possible[name]]
        self.advice_model = self.settings.advice.model or ("csa" if possible["csa"] else "production")
        self._require_model(self.advice_model, MODEL_NEEDS)
        if self.settings.model.natural_mortality is None and (possible["csa"] or has("life_history")):
            raise InputError(
                Problem(
                    "stock.yml",
                    "'model.natural_mortality' is missing",
                    "add it: these data cannot estimate it",
                )
            )
        for name, wanted in (
            ("catch_survey", possible["csa"]),
            ("catch_t", possible["production"]),
            ("life_history", has("life_history")),
            ("landings", has("monthly_landings")),
            ("survey", has("survey_catches")),
        ):
            if wanted:
                getattr(self.data, name)  # so that a fault is found before anything is fitted

    def fit(self, model: str | None = None) -> TableFit:
        return cast(TableFit, super().fit(model))

    def _fit(self, model: str) -> TableFit:
        self._require_model(model, MODEL_NEEDS)
        settings, seed = self.settings, self.settings.seed
        if model == "csa":
            fit = cached(fit_csa, self.data.catch_survey, settings.model, settings.model.bootstraps, seed)
            return replace(fit, blank_quantities=("biomass_t",))
        inputs = ProductionInputs.from_tables(self.data.catch_t, self.data.indices)
        return cached(fit_surplus, inputs, settings.production, settings.production.bootstraps, seed)

    @property
    def status_quantity(self) -> str:
        return (
            "abundance"
            if self.advice_model == "csa" and "recruit_weight_g" not in self.data.catch_survey
            else "biomass_t"
        )

    def _last_biomass_t(self) -> float | None:
        return super()._last_biomass_t() if self.status_quantity == "biomass_t" else None

    def adopted(self) -> tuple[Rule, Rule | None]:
        advice = self.settings.advice
        lrp, usr = advice.rules()
        by_msy = self.advice_model == "production" and "lrp" not in advice.model_fields_set
        return Rule(rule="bmsy", fraction=0.5) if by_msy else lrp, usr

    def judged(self) -> tuple[rules.History, np.ndarray]:
        fit = self.fit()
        require_converged(fit)

        def modelled(rule: Rule, by_draw: bool) -> np.ndarray | float:
            if fit.model != "production":
                raise Unavailable("it needs 'advice.model: production'")
            name = "bmsy_t" if rule.rule == "bmsy" else "k_t"
            return fit.samples[name] if by_draw else fit.parameters().set_index("name")["estimate"][name]

        estimate = fit.series(self.status_quantity).set_index("year")["estimate"]
        return rules.History(estimate, None, modelled), fit.samples[self.status_quantity]

    def status(self) -> status.Status:
        return self._labelled(
            status.stock_status(self.series(self.status_quantity), *self.judged(), *self.adopted())
        )

    def mean_f(self) -> pd.DataFrame:
        """Over the last one to three years: each bootstrap's mean, and all of the years' values pooled."""
        fit, rows = self.fit("csa"), []
        years, draws = fit.series("f")["year"].tolist(), fit.samples["f"][:, :-1]
        for count in (1, 2, 3):
            for method, values in (("Mean", draws[:, -count:].mean(axis=1)), ("Pooled", draws[:, -count:]))[
                : min(count, 2)
            ]:
                rows.append(
                    (years[-count], years[-1], method, *np.quantile(values, [LIMITS[0], 0.5, LIMITS[1]]))
                )
        return pd.DataFrame(rows, columns=["first_year", "last_year", "method", "lower", "median", "upper"])

    @cached_property
    def peels(self) -> dict[str, list[TableFit]]:
        """Without the ``last`` years, and without the ``first``. A fit that fails is kept, as failed."""
        table, options = self.data.catch_survey, self.settings.model
        cuts = range(1, min(options.peels, len(table) - MIN_YEARS) + 1)
        return {
            "last": [cached(fit_csa, table.iloc[:-cut], options, 0, 0) for cut in cuts],
            "first": [cached(fit_csa, table.iloc[cut:], options, 0, 0) for cut in cuts],
        }

    @cached_property
    def mortality_fits(self) -> dict[float, TableFit]:
        options = self.settings.model
        base = options.natural_mortality or 0.0
        values = sorted(
            {base, *(options.other_mortalities or (base * np.array([0.7, 1.6, 2.4])).round(3).tolist())}
        )
        return {
            m: cached(
                fit_csa, self.data.catch_survey, options.model_copy(update={"natural_mortality": m}), 0, 0
            )
            for m in values
        }

    def per_recruit(self, f: np.ndarray) -> pd.DataFrame:
        grams, eggs = per_recruit.per_recruit(
            self.data.life_history, self.settings.model.natural_mortality or 0.0, f, self.settings.per_recruit
        )
        return pd.DataFrame({"f": f, "yield_g": grams, "eggs": eggs})

    def reference_rates(self) -> pd.DataFrame:
        pairs = self.stock.tables.get("eggs_recruits")
        replacement_eggs = None if pairs is None else 1 / float((pairs["recruits"] / pairs["eggs"]).median())
        mortality = self.settings.model.natural_mortality or 0.0
        return per_recruit.reference_rates(
            self.data.life_history, mortality, self.settings.per_recruit, replacement_eggs
        )
