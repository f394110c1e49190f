"""The catch-survey assessment: Collie-Sissenwine analysis, surplus production and per-recruit reference points."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Self, cast

import numpy as np
import pandas as pd

from shrimp.advice import rules, status
from shrimp.advice.future import Future
from shrimp.advice.outlook import Yardstick, first_outcomes
from shrimp.advice.settings import Rule
from shrimp.advice.survey_status import SurveyStatus
from shrimp.catch_survey import per_recruit
from shrimp.catch_survey.model import CSA_QUANTITIES, fit_csa
from shrimp.errors import InputError, Problem, Unavailable
from shrimp.inference.bootstrap import LIMITS
from shrimp.inference.result import Check, TableFit, require_converged
from shrimp.language import english, say
from shrimp.production import choice
from shrimp_book.assessment.base import Assessment
from shrimp_book.cache import cached, fingerprint
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.catch_survey import briefing, scale, verdicts
from shrimp_book.report.catch_survey.advice import Advice
from shrimp_book.report.catch_survey.cautions import of_indices, own_cautions
from shrimp_book.report.catch_survey.dynamics import Ahead, OutlookInNumbers, in_millions
from shrimp_book.report.catch_survey.needs import NEEDS
from shrimp_book.report.catch_survey.production import ProductionResults
from shrimp_book.report.catch_survey.reference_points import ReferencePoints
from shrimp_book.report.catch_survey.results import Results
from shrimp_book.report.catch_survey.sentences import TABLES, catches
from shrimp_book.report.catch_survey.state_space import StateSpaceResults
from shrimp_book.report.catch_survey.survey import Survey
from shrimp_book.report.catch_survey.validation import Validation
from shrimp_book.report.production.trials import Trials
from shrimp_book.report.shared.briefing import Approach, Briefing, catch_history
from shrimp_book.report.shared.cautions import Caution
from shrimp_book.report.shared.outlook import Outlook
from shrimp_book.report.shared.prospects import Prospects
from shrimp_book.stock.catch_survey.folder import MODEL_NEEDS, RULES, CatchSurveySettings
from shrimp_book.studies.catch_survey import fitting
from shrimp_book.studies.catch_survey.inputs import MIN_YEARS, CatchSurveyData


class CatchSurvey(Assessment):
    """A stock assessed from its catch and survey indices, by Collie-Sissenwine analysis or surplus production.

    >>> Assessment("gulf-of-maine").results.estimates()
    """

    settings: CatchSurveySettings
    folder_rules, needs = RULES, NEEDS
    input_tables = TABLES
    """The tables behind the results, for ``Page`` to say in captions which of them are simulated."""

    def __init__(self, stock: str | Path = "gulf-of-maine", year: int | None = None) -> None:
        super().__init__(stock, year)
        has = self.stock.has
        self.models = []
        if has("catch_survey") or has("survey_catches"):
            self.models.append("csa")
        if has("catch_history") and (has("indices") or has("index")):
            self.models += ["production", "state-space"]
        self._chosen_model = self.settings.advice.model or ("csa" if "csa" in self.models else None)
        self._require_model(self._chosen_model or "production", MODEL_NEEDS)
        if self.settings.model.natural_mortality is None and ("csa" in self.models or has("life_history")):
            cause = "'model.natural_mortality' is missing"
            raise InputError(Problem("stock.yml", cause, "add it: these data cannot estimate it"))
        self._trials: dict[str, Trials] = {}
        data = CatchSurveyData(self.stock, self.settings, self.models)
        self.readings: scale.Readings | None = None
        if data.guessed:
            self.stock = replace(self.stock, notices=(*self.stock.notices, scale.notice(data)))
        if data.guessed and self._chosen_model != "csa":
            self.readings = scale.Readings(self._reading(data), self._reading(data.without_guess()))
        else:
            self.data = data

    def _reading(self, data: CatchSurveyData) -> Self:
        """The same assessment of other ``data``. It is made before anything is computed, and shares no result."""
        other = object.__new__(type(self))
        vars(other).update({name: copy(value) for name, value in vars(self).items()})
        other.stock = replace(self.stock, fingerprint=fingerprint(self.stock.fingerprint, data.swept_area))
        other.data = data
        return other

    @cached_property
    def data(self) -> CatchSurveyData:
        """Where an index is only guessed to be in tonnes, both readings are fitted to choose."""
        assert self.readings
        return self.readings.adopted.data

    @cached_property
    def advice_model(self) -> str:  # type: ignore[override]
        """The one behind the advice. With only catches and indices, both production models are fitted to choose."""
        return self._chosen_model or choice.choose(self.fit("production"), self.fit("state-space"))[0]

    @cached_property
    def survey(self) -> Survey:
        """The catch and the survey's indices, in numbers."""
        return Survey(self)

    @cached_property
    def results(self) -> Results:
        """The Collie-Sissenwine analysis, its checks and its estimates."""
        return Results(self)

    @cached_property
    def validation(self) -> Validation:
        """The graded tests of the model behind the advice, and their evidence."""
        return Validation(self)

    @cached_property
    def production(self) -> ProductionResults:
        """The surplus production model, its checks and its estimates."""
        return ProductionResults(self)

    @cached_property
    def state_space(self) -> StateSpaceResults:
        """The production model with process error: its checks, estimates and priors."""
        return StateSpaceResults(self)

    @cached_property
    def reference_points(self) -> ReferencePoints:
        """The limit reference point, and the reference rates per recruit."""
        return ReferencePoints(self)

    @cached_property
    def advice(self) -> Advice:
        """Status and catch advice."""
        return Advice(self)

    @property
    def quantities(self) -> list[str]:
        indices = self.data.indices["index"].unique() if "production" in self.models else []
        return [*CSA_QUANTITIES, "b_over_bmsy", "f_over_fmsy", *(f"index[{name}]" for name in indices)]

    def fit(self, model: str | None = None) -> TableFit:
        return cast(TableFit, super().fit(model))

    def _fit(self, model: str) -> TableFit:
        self._require_model(model, MODEL_NEEDS)
        return fitting.fit(model, self.data, self.settings)

    def _remedies(self, fit: TableFit) -> list[str]:
        return fitting.remedies(fit.model, self.data, self.settings, self.models)

    def _survey(self) -> pd.DataFrame:
        return fitting.survey(self.advice_model, self.data)

    def _beside_survey(self, fit: TableFit) -> tuple[pd.Series, pd.DataFrame]:
        return fitting.beside_survey(fit, self.data)

    def _own_cautions(self) -> Iterator[Caution]:
        return own_cautions(self)

    def cautions(self) -> list[Caution]:
        """Everything that qualifies the status, each with a ``code`` and a ``text``.

        >>> [caution.text for caution in assessment.cautions()]
        """
        found = super().cautions() + ([] if self.gives_advice else list(of_indices(self)))
        # The summary may have room for few, and a doubt that changes the zone outweighs all but an old survey.
        return sorted(found, key=lambda caution: caution.code not in ("old-survey", "unconfirmed-swept-area"))

    def survey_status_alone(self) -> SurveyStatus:
        return fitting.survey_alone(self.advice_model, self.data, self.adopted()[0])

    def _briefing(self) -> Briefing:
        return briefing.briefing(self)

    def _approach(self) -> Approach:
        return briefing.APPROACHES[self.advice_model]

    def _catch(self) -> Analysis:
        return replace(catch_history(*catches(self)), finding=self.advice.catch().finding)

    @property
    def _survey_measure(self) -> tuple[str, str]:
        is_in_tonnes = fitting.is_in_tonnes(self.advice_model, self.data)
        return (english("biomass"), " t") if is_in_tonnes else (english("the index"), "")

    @property
    def status_quantity(self) -> str:
        if self.advice_model == "csa" and "recruit_weight_g" not in self.data.catch_survey:
            return "abundance"
        return "biomass_t"

    def _last_biomass_t(self) -> float | None:
        return super()._last_biomass_t() if self.status_quantity == "biomass_t" else None

    def adopted(self) -> tuple[Rule, Rule | None]:
        advice = self.settings.advice
        lrp, usr = advice.rules()
        if self.advice_model != "csa" and "lrp" not in advice.model_fields_set:
            lrp = Rule(rule="bmsy", fraction=0.5)
        return lrp, usr

    def judged(self) -> tuple[rules.History, np.ndarray]:
        fit = self.fit()
        require_converged(fit)
        return self.history_of(fit), fit.samples[self.status_quantity]

    def history_of(self, fit: TableFit) -> rules.History:
        def modelled(rule: Rule, by_draw: bool) -> np.ndarray | float:
            if fit.model == "csa":
                raise Unavailable(say("it needs 'advice.model: state-space' or 'advice.model: production'"))
            name = "bmsy_t" if rule.rule == "bmsy" else "k_t"
            return fit.samples[name] if by_draw else fit.parameters().set_index("name")["estimate"][name]

        size = "biomass_t" if "biomass_t" in fit.samples else "abundance"
        return rules.History(fit.series(size).set_index("year")["estimate"], None, modelled)

    def status(self) -> status.Status:
        history, draws = self.judged()
        lrp, usr = self.adopted()
        return self._labelled(
            status.stock_status(self.series(self.status_quantity), history, draws, lrp, usr)
        )

    @cached_property
    def ahead(self) -> Ahead:
        require_converged(self.fit())
        return Ahead(self)

    def decision_table(self, catches_t: Sequence[float] | None = None) -> pd.DataFrame:
        """The stock at the survey after each catch, at average productivity. Raises FitError if the fit failed.

        A stock without weights takes its catches in millions, and its columns are named so.
        """
        prospects = self.prospects
        table = first_outcomes(
            prospects.future.dynamics["average"], prospects.future.yardstick, self.ahead.options(catches_t)
        )
        return in_millions(table) if self.ahead.is_in_numbers else table

    @cached_property
    def outlook(self) -> Outlook:
        """Catch advice and projections. Raises FitError if the fit failed."""
        kind = OutlookInNumbers if self.ahead.is_in_numbers else Outlook
        return kind(self.prospects)

    def _future(self) -> Future:
        yardstick, past = Yardstick.of(*self.judged(), *self.adopted()), self.series(self.status_quantity)
        options, seed = self.settings.advice, self.settings.seed
        return Future(self.ahead.dynamics, yardstick, past, self.status(), options, seed, self.ahead.unit)

    def _prospects(self, future: Future) -> Prospects:
        return Prospects(
            future=future,
            assumptions=[one.basis for one in future.dynamics.values()],
            named_catches_t=self.ahead.named_catches(),
            catches_t=self.ahead.options(),
            hindcasts=lambda horizon: self.trials(self.advice_model).hindcasts(horizon),
            biomass_t=future.past.set_index("year")["estimate"].loc[: self.last_survey_year],
        )

    def trials(self, model: str) -> Trials:
        require_converged(self.fit(model))
        if model not in self._trials:
            self._trials[model] = verdicts.trials(self, model, self.settings.model.peels)
        return self._trials[model]

    def validation_checks(self, model: str | None = None) -> list[Check]:
        """The graded tests of a model, by default the one behind the advice. A failed fit has none."""
        fit = self.fit(model)
        return list(verdicts.checks(self, fit.model)) if fit.converged else []

    def mean_f(self, years: int = 3) -> pd.DataFrame:
        """Over the last one to ``years`` years: each bootstrap's mean, and all of the years' values pooled."""
        fit = self.fit("csa")
        fished = fit.series("f")["year"].tolist()
        draws = fit.samples["f"][:, :-1]  # no survey follows the last year
        rows = []
        for count in range(1, min(years, len(fished)) + 1):
            methods = {english("Mean"): draws[:, -count:].mean(axis=1)}
            if count > 1:
                methods[english("Pooled")] = draws[:, -count:]
            for method, values in methods.items():
                rows.append(
                    (fished[-count], fished[-1], method, *np.quantile(values, [LIMITS[0], 0.5, LIMITS[1]]))
                )
        return pd.DataFrame(rows, columns=["first_year", "last_year", "method", "lower", "median", "upper"])

    @cached_property
    def peels(self) -> dict[str, list[TableFit]]:
        return self.peeled_fits(self.settings.model.peels)

    def peeled_fits(self, years: int) -> dict[str, list[TableFit]]:
        """Without up to ``years`` of the ``last`` years, and of the ``first``. A fit that fails is kept, as failed."""
        table, options = self.data.catch_survey, self.settings.model
        cuts = range(1, min(years, len(table) - MIN_YEARS) + 1)
        return {
            "last": [cached(fit_csa, table.iloc[:-cut], options, 0, 0) for cut in cuts],
            "first": [cached(fit_csa, table.iloc[cut:], options, 0, 0) for cut in cuts],
        }

    def mortality_fits(self, values: Sequence[float] | None = None) -> dict[float, TableFit]:
        """With the assumed M, and with each of the other ``values``."""
        options = self.settings.model
        assumed = options.natural_mortality or 0.0
        if values is None or len(values) == 0:
            values = options.other_mortalities or (assumed * np.array([0.7, 1.6, 2.4])).round(3).tolist()
        fits = {}
        for mortality in sorted({assumed, *values}):
            changed = options.model_copy(update={"natural_mortality": mortality})
            fits[mortality] = cached(fit_csa, self.data.catch_survey, changed, 0, 0)
        return fits

    def per_recruit(self, f: np.ndarray) -> pd.DataFrame:
        grams, eggs = per_recruit.per_recruit(
            self.data.life_history, self.settings.model.natural_mortality or 0.0, f, self.settings.per_recruit
        )
        return pd.DataFrame({"f": f, "yield_g": grams, "eggs": eggs})

    def reference_rates(self) -> pd.DataFrame:
        pairs = self.stock.tables.get("eggs_recruits")
        replacement_eggs = None if pairs is None else per_recruit.replacement_eggs(pairs)
        mortality = self.settings.model.natural_mortality or 0.0
        return per_recruit.reference_rates(
            self.data.life_history, mortality, self.settings.per_recruit, replacement_eggs
        )
