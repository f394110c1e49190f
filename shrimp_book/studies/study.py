"""What every method computes from a stock folder: its fits, status and future, with no chart or paragraph."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from shrimp.advice import interim
from shrimp.advice.against_survey import held
from shrimp.advice.allowable_catch import Tac
from shrimp.advice.driver import Driver
from shrimp.advice.future import Future
from shrimp.advice.harvest_rule import HarvestRule
from shrimp.advice.rules import History
from shrimp.advice.settings import Rule
from shrimp.advice.status import Status
from shrimp.advice.survey_status import SurveyStatus, survey_status
from shrimp.errors import InputError, Problem, Unavailable, try_settings, unknown_quantity
from shrimp.inference.result import AnyFit, require_converged
from shrimp.language import english, joined, say
from shrimp.settings import validated
from shrimp_book.cache import keep_compiled_code
from shrimp_book.stock.record import Stock
from shrimp_book.stock.settings import Settings
from shrimp_book.studies.harvest import Managed
from shrimp_book.studies.yearly_series import Yearly, folder_series, values_of

Result = TypeVar("Result", bound=AnyFit | Status)
LAST_CATCH = english("the last catch")
_SUMMARY_KEYS = {
    "status_value": "value",
    "status_lower": "lower",
    "status_upper": "upper",
    **{name: name for name in ("lrp", "p_above_lrp", "usr", "p_above_usr")},
}


class Study:
    """One stock as of one year. It hands the folder's tables to the science, and keeps the slow results on disk."""

    year: int
    """The assessment year. By default it is the last one surveyed."""
    settings: Settings
    """Those of ``stock.yml``, with their defaults, as attributes: ``settings.advice.lrp``."""
    models: list[str]
    """The names of the models that the tables allow."""
    advice_model: str
    """The one behind the advice."""

    def __init__(self, stock: Stock) -> None:
        self.stock, self.year, self.settings = stock, stock.year, stock.settings
        self._labelled_fits: dict[str, AnyFit] = {}
        self._series_of: dict[str, pd.DataFrame] = {}
        keep_compiled_code()

    def fit(self, model: str | None = None) -> AnyFit:
        """A model's fit, by default the one behind the advice. One that failed says so in ``checks``.

        >>> assessment.fit("tlm").parameters()
        """
        name = (model or self.advice_model).lower()
        if name not in self._labelled_fits:
            fit = self.held_against_survey(self._labelled(self._fit(name)))
            self._labelled_fits[name] = fit  # at once, since finding its remedies may ask for it again
            # No setting mends an empty survey.
            needs_remedy = not fit.converged and self._survey()["estimate"].dropna().tail(1).any()
            if needs_remedy and (remedies := self._remedies(fit)):
                first = fit.failures[0]
                mended = replace(first, message=joined([first.message, try_settings(*remedies)]))
                fit = replace(fit, checks=tuple(mended if check is first else check for check in fit.checks))
            self._labelled_fits[name] = fit
        return self._labelled_fits[name]

    def _fit(self, model: str) -> AnyFit:
        raise NotImplementedError

    def held_against_survey(self, fit: AnyFit) -> AnyFit:
        """With one more check, if it passed its own."""
        return held(fit, *self._beside_survey(fit)) if fit.converged else fit

    def _remedies(self, fit: Any) -> list[str]:
        """For a fit that failed: settings of this report with their values, the likeliest to work first."""
        return []

    def _labelled(self, result: Result) -> Result:
        return replace(result, simulated=bool(self.settings.simulated))

    def fits(self) -> dict[str, Any]:
        """The fit of every model that the tables allow, by name."""
        return {model: self.fit(model) for model in self.models}

    @property
    def gives_advice(self) -> bool:
        """Whether the fit behind the advice passed its checks."""
        return self.fit().converged

    def _require_model(self, model: str, needs: dict[str, str]) -> None:
        """``needs`` names the inputs of each model that this report has."""
        if model not in needs:
            remedy = f"use one of {', '.join(needs)}"
            raise InputError(Problem(model, "this report has no such model", remedy))
        if model not in self.models:
            raise InputError(Problem(model, "the folder lacks this model's inputs", f"add {needs[model]}"))

    @property
    def quantities(self) -> Sequence[str]:
        """The names that ``series`` takes, whether or not these data give them values. A model may add its own."""
        raise NotImplementedError

    def series(self, quantity: str | None = None, model: str | None = None) -> pd.DataFrame:
        """Yearly estimates with their intervals, as in ``series.csv``: one quantity, or all.

        A quantity that these data cannot give has no rows, and an unknown one raises InputError.

        >>> assessment.series("biomass_t", model="sdd")
        """
        name = (model or self.advice_model).lower()
        if name not in self._series_of:
            self._series_of[name] = self._all_series(self.fit(name))
        series = self._series_of[name]
        if not quantity:
            return series.copy()
        known = dict.fromkeys([*self.quantities, *series["quantity"].unique()])
        if quantity not in known and not any(
            quantity in fit.series()["quantity"].to_numpy() for fit in self.fits().values()
        ):
            raise unknown_quantity(quantity, known)
        return series[series["quantity"] == quantity].reset_index(drop=True)

    def _all_series(self, fit: Any) -> pd.DataFrame:
        return fit.series()

    def _survey(self) -> pd.DataFrame:
        """The survey's own ``estimate`` of the stock by ``year``, with any ``log_se`` and limits."""
        raise NotImplementedError

    def _beside_survey(self, fit: Any) -> tuple[pd.Series, pd.DataFrame]:
        """What the fit expects of the survey by year, and the survey in the same units."""
        raise NotImplementedError

    @property
    def survey_index(self) -> pd.DataFrame:
        """The survey of the whole stock as it was reported, which no setting of a model changes."""
        return self._survey()

    @property
    def survey_as_stock(self) -> pd.DataFrame:
        """The survey's ``estimate`` by ``year``, on the scale of the quantity that status is judged on."""
        fitted, survey = self._beside_survey(self.fit())
        scale = self.series(self.status_quantity).set_index("year")["estimate"] / fitted
        return survey[["year"]].assign(estimate=survey["estimate"] * survey["year"].map(scale)).dropna()

    @property
    def last_survey_year(self) -> int:
        """The last year whose survey informs the status."""
        surveyed = self._survey().dropna(subset="estimate")["year"]
        return int(surveyed.max()) if len(surveyed) else self.year

    def survey_status_alone(self) -> SurveyStatus:
        return survey_status(self._survey(), self.adopted()[0], self.settings.seed, self.is_survey_in_tonnes)

    @property
    def is_survey_in_tonnes(self) -> bool:
        return True

    def adopted(self) -> tuple[Rule, Rule | None]:
        """The rules for the LRP and any USR."""
        raise NotImplementedError

    @property
    def has_default_lrp(self) -> bool:
        return "lrp" not in self.settings.advice.model_fields_set  # type: ignore[attr-defined]

    @property
    def status_quantity(self) -> str:
        """The series on which status is judged."""
        raise NotImplementedError

    def judged(self) -> tuple[History, np.ndarray]:
        """What the rules draw on, and joint draws by years of the quantity that status is judged on."""
        raise NotImplementedError

    def status(self) -> Status:
        """The last year against the reference points. Raises FitError if the fit failed.

        >>> assessment.status().p_above_lrp
        """
        raise NotImplementedError

    def estimates(self) -> dict[str, Any]:
        """The part of the summary that needs only the fit."""
        settings = self.settings
        facts = {
            "stock": settings.name,
            "report": settings.report,
            "year": self.year,
            "simulated": bool(settings.simulated),
            "simulated_tables": settings.simulated,
            "model": self.advice_model,
            "converged": self.gives_advice,
            "status_quantity": self.status_quantity,
        }
        if not self.gives_advice:
            return facts | dict.fromkeys(["biomass_t", *_SUMMARY_KEYS])
        status = self.status()
        estimates = {key: getattr(status, name) for key, name in _SUMMARY_KEYS.items()}
        return facts | {"biomass_t": self._last_biomass_t()} | estimates

    def _last_biomass_t(self) -> float | None:
        return float(self.series("biomass_t")["estimate"].iloc[-1])

    @property
    def official_catch(self) -> pd.DataFrame:
        """``catch_history`` with all its columns, and no rows if there is none."""
        table = self.stock.tables.get("catch_history", pd.DataFrame({"year": pd.Series(dtype=int)}))
        return table.reindex(columns=["year", "catch_t", "tac_t"]).sort_values("year", ignore_index=True)

    @property
    def shown_catch(self) -> pd.DataFrame:
        """``catch_t`` by ``year``, which is blank where it is ``withheld``."""
        return self.official_catch.assign(withheld=False)

    @property
    def public_catch_years(self) -> list[int]:
        # Of the years whose catch is given in the settings, those for which it may be shown.
        return []

    def named_catches_t(self, history: pd.DataFrame | None = None, unit_t: float = 1.0) -> dict[str, float]:
        """The last catch and current TAC, where the last year of the ``history`` shows them, and any TAC to come.

        That is in units of ``unit_t`` tonnes, as the ``history`` should be.
        """
        last = (self.official_catch if history is None else history).tail(1)
        to_come_t = {
            say("the TAC for {year}", year=year): tac_t for year, tac_t in self.stock.tacs_to_come_t.items()
        }
        tac = english("the last TAC") if to_come_t else english("the current TAC")
        names = {"catch_t": LAST_CATCH, "tac_t": tac}
        named_t = {
            name: float(f"{value:.4g}") for column, name in names.items() for value in last[column].dropna()
        }
        return named_t | {
            name: float(f"{tac_t / unit_t:.6g}") for name, tac_t in to_come_t.items() if unit_t > 0
        }

    @cached_property
    def future(self) -> Future:
        """The stock at its last survey, ready to project. Raises FitError if the fit failed.

        >>> advice.project(assessment.future, catches_t=[0, 500, 1000], years=5)
        """
        require_converged(self.fit())
        return self._future()

    def _future(self) -> Future:
        raise Unavailable(say("the {method} report makes no projection", method=self.settings.report))

    @cached_property
    def has_outlook(self) -> bool:
        try:
            return self.gives_advice and bool(self.future)
        except Unavailable:
            return False

    @cached_property
    def managed(self) -> Managed:
        """Raises FitError if the fit failed."""
        require_converged(self.fit())
        return self._managed()

    def _managed(self) -> Managed:
        """For a stock that is judged on its biomass, and whose catches are the official ones."""
        history, draws = self.judged()
        return Managed(
            options=self.settings.advice,  # type: ignore[attr-defined]
            status=self.status(),
            judged=(history, draws),
            bases_t=history.estimate.to_frame("biomass"),
            record=self._with_tacs_to_come(self.official_catch),
            present_t=self.named_catches_t().get(LAST_CATCH),
            assessment_year=self.year,
            future=self.future if self.has_outlook else None,
            is_illustration="harvest_rule" in self.settings.document.illustrations,
        )

    def _with_tacs_to_come(self, history: pd.DataFrame) -> pd.DataFrame:
        to_come = pd.Series(self.stock.tacs_to_come_t, dtype=float).to_frame("tac_t")
        record = history.set_index("year")[["catch_t", "tac_t"]].astype(float)
        return record.combine_first(to_come)[["catch_t", "tac_t"]].sort_index()

    @cached_property
    def managed_areas(self) -> dict[str, Managed | None]:
        """Those that a harvest rule is also applied to. None is one that the stock's rule does not suit."""
        return {}

    def tac(self, rule: Mapping[str, Any] | None = None) -> Tac:
        """Next year's TAC by the stock's harvest rule, or by another ``rule`` with the same keys as in ``stock.yml``.

        Raises FitError if the fit failed, and InputError if there is no rule.

        >>> assessment.tac({"points": [{"at": "lrp", "rate": 0}, {"at": "usr", "rate": 0.1}]}).tac_t
        """
        if rule is not None:
            return self.managed.apply(validated(HarvestRule, rule, "rule"), "rule")
        if not self.managed.tac:
            raise InputError(
                Problem("stock.yml", "there is no harvest rule", "set advice.harvest_rule, or give one")
            )
        return self.managed.tac

    def decision_table(self) -> pd.DataFrame:
        """The stock after each of a range of catches, at average productivity. Raises FitError if the fit failed."""
        cause = f"the {self.settings.report} report makes no projection"
        raise InputError(Problem("stock.yml", cause, "use summary() for its status"))

    @cached_property
    def survey_forecast(self) -> pd.DataFrame | None:
        """What the next surveys should find, within the interval of the trigger. Raises FitError if the fit failed."""
        interval, survey, managed = self.settings.triggers.survey_interval, self.survey_index, self.managed
        if not interval or (survey["estimate"] > 0).sum() < 2:
            return None
        if not managed.future:
            return interim.carried_forward(survey, interval, self.settings.seed)
        return interim.survey_forecast(
            managed.future, managed.expected_t, managed.bases_t["biomass"], survey, interval
        )

    def advice_by(self, model: str, quantity: str) -> dict[str, Any]:
        """The settings under ``advice`` that keep to this model and quantity when the reference points are fixed."""
        return {}

    @property
    def taken_as_tonnes(self) -> list[str] | None:
        """The indices that the advice takes to be swept-area biomass, if that had to be guessed."""
        return None

    @property
    def yearly_series(self) -> Yearly:
        """Those of the folder, which need no fit."""
        return folder_series(self.stock)

    @property
    def indicators(self) -> Yearly:
        """All that a trigger can watch: the folder's series, the survey, and the model's estimates."""

        def estimates(quantity: str) -> pd.Series:
            if not self.gives_advice:
                raise Unavailable(say("a fit that passes its checks"))
            return self.series(quantity).set_index("year")["estimate"]

        # The mark keeps them apart from the survey's columns of the same names, which a model smooths.
        own = {f"model_{name}": partial(estimates, name) for name in self.quantities}
        return {
            **self.yearly_series,
            "survey": lambda: self.survey_index.set_index("year")["estimate"],
            **own,
        }

    def indicator(self, name: str) -> pd.Series:
        """By year, without any value that is withheld."""
        return values_of(self.indicators, name, "triggers.indicators")

    @property
    def driver(self) -> Driver | None:
        """That of the model behind the advice."""
        return None

    def driver_effect(self) -> tuple[float, float]:
        """Its estimate and standard error, per SD of the driver and on the log scale."""
        parameters = self.fit().parameters().set_index("name")
        if "driver" in parameters.index:
            factor, se = parameters.loc["driver", ["estimate", "se"]]
            return float(np.log(factor)), float(se / factor)
        effect, se = parameters.reindex(["beta_m"]).loc["beta_m", ["estimate", "se"]]
        return float(self.fit().theta["beta_m"] if np.isnan(effect) else effect), float(se)  # type: ignore[union-attr]

    def next_surveys(self, count: int) -> pd.Series:
        """By year, the forecast of ``survey_index`` from each of the last peels, for a method that takes a driver."""
        raise NotImplementedError

    def shared_steps(self, chapters: Collection[str]) -> dict[str, Callable[[], object]]:
        """Slow steps that several of these chapters use. The build runs each first, so that no two kernels do."""
        return {}
