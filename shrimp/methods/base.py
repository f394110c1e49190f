"""What every kind of assessment offers."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Self, TypeVar

import numpy as np
import pandas as pd

from shrimp.advice.against_survey import compare
from shrimp.advice.cautions import Caution, from_checks
from shrimp.advice.rules import History, moves_with_series
from shrimp.advice.status import Status
from shrimp.advice.survey_status import SurveyStatus, survey_status
from shrimp.cache import recall
from shrimp.charts.series import note
from shrimp.errors import (
    FitError,
    InputError,
    Problem,
    Unavailable,
    choose_from,
    try_settings,
    unknown_quantity,
)
from shrimp.inference.result import AnyFit, Check
from shrimp.language import english, joined, say
from shrimp.page import headline, status_cautions, survey_analyses
from shrimp.page.advisory import ADVISORY_NEEDS, Advisory, Levels
from shrimp.page.analysis import Analysis
from shrimp.page.briefing import Approach, Briefing, catch_history, survey_briefing
from shrimp.page.formats import literal
from shrimp.page.needs import SHARED_NEEDS, Need
from shrimp.page.outlook import Outlook
from shrimp.page.outlook_skill import skill_cautions
from shrimp.page.overview import Findings, Overview
from shrimp.page.page import MODEL_TABLES
from shrimp.page.prospects import Prospects
from shrimp.page.record import Record
from shrimp.page.status_sentences import NOUNS, rule_in_words
from shrimp.page.study_area import study_area
from shrimp.page.tables import headed
from shrimp.printing import SIMULATED, Printable
from shrimp.stock.folder import load_stock
from shrimp.stock.record import FolderRules
from shrimp.stock.rule_settings import Rule
from shrimp.stock.settings import Settings

Result = TypeVar("Result", bound=AnyFit | Status)
_SUMMARY_KEYS = {
    "status_value": "value",
    "status_lower": "lower",
    "status_upper": "upper",
    **{name: name for name in ("lrp", "p_above_lrp", "usr", "p_above_usr")},
}


_lent: ContextVar["Assessment | None"] = ContextVar("lent", default=None)


@contextmanager
def lending(assessment: "Assessment") -> Iterator[None]:
    """Within the block, asking for the same stock and year gives this object, with all that it has computed."""
    token = _lent.set(assessment)
    try:
        yield
    finally:
        _lent.reset(token)


class _Lendable(type):
    def __call__(cls, stock: str | Path = "ess", year: int | None = None) -> Any:
        lent = _lent.get()
        if lent and isinstance(lent, cls) and (str(stock), year) == (str(lent.source), lent.year):
            return lent
        return super().__call__(stock, year)


class Assessment(Printable, metaclass=_Lendable):
    """The assessment of ``stock`` (a folder, or an example's name) with the data up to ``year``.

    The result has the members below, and those of the method that ``stock.yml`` names. Nothing is fitted until it is
    asked for, and then only once. Raises InputError, with every problem found, if the folder cannot be assessed.

    >>> assessment = Assessment("ess", year=2022)
    >>> assessment.series("biomass_t")
    """

    year: int
    """The assessment year. By default it is the last one surveyed."""
    settings: Settings
    """Those of ``stock.yml``, with their defaults, as attributes: ``settings.advice.lrp``."""
    models: list[str]
    """The names of the models that the tables allow."""
    advice_model: str
    """The one behind the advice."""

    input_tables: tuple[str, ...] = MODEL_TABLES  # those behind its results; captions say which are simulated
    folder_rules: ClassVar[FolderRules]
    needs: ClassVar[dict[str, Need]]

    def __new__(cls, stock: str | Path = "ess", year: int | None = None) -> Self:
        # Imported late, since the methods and the examples' simulators build on this class.
        from shrimp.examples.folders import locate
        from shrimp.methods.registry import method_of

        method: Any = method_of(locate(stock)) if cls is Assessment else cls
        return super().__new__(method)

    def __init__(self, stock: str | Path = "ess", year: int | None = None) -> None:
        from shrimp.examples.folders import resolve_folder
        from shrimp.methods.registry import SCHEMAS

        self.source = stock
        self.stock = load_stock(
            resolve_folder(stock), None if year is None else int(year), self.folder_rules, SCHEMAS
        )
        self.year, self.settings = self.stock.year, self.stock.settings
        self._labelled_fits: dict[str, AnyFit] = {}
        self._series_of: dict[str, pd.DataFrame] = {}
        self._met_needs: dict[str, bool] = {}

    def _overview(self) -> tuple[str, pd.DataFrame]:
        settings = self.settings
        title = (
            f"{settings.name} up to {self.year}, by the {settings.report} method. Models: {', '.join(self.models)}; "
            f"the advice is from {self.advice_model}."
        )
        return title + SIMULATED * bool(settings.simulated), self.record.tables().fillna({"years": ""})

    def fit(self, model: str | None = None) -> AnyFit:
        """A model's fit, by default the one behind the advice. One that failed says so in ``checks``.

        >>> assessment.fit("tlm").parameters()
        """
        name = (model or self.advice_model).lower()
        if name not in self._labelled_fits:
            fit = self.held_against_survey(self._labelled(self._fit(name)))
            self._labelled_fits[name] = fit  # at once, since finding its remedies may ask for it again
            # No setting mends an empty survey.
            if (
                not fit.converged
                and self._survey()["estimate"].dropna().tail(1).any()
                and (remedies := self._remedies(fit))
            ):
                first = fit.failures[0]
                mended = replace(first, message=joined([first.message, try_settings(*remedies)]))
                fit = replace(fit, checks=tuple(mended if check is first else check for check in fit.checks))
            self._labelled_fits[name] = fit
        return self._labelled_fits[name]

    def _fit(self, model: str) -> AnyFit:
        raise NotImplementedError

    def held_against_survey(self, fit: AnyFit) -> AnyFit:
        """With one more check, if it passed its own."""
        if not fit.converged:
            return fit
        return replace(fit, checks=(*fit.checks, compare(*self._beside_survey(fit)).check))

    def _remedies(self, fit: Any) -> list[str]:
        """For a fit that failed: settings of this report with their values, the likeliest to work first."""
        return []

    def _survey(self) -> pd.DataFrame:
        """The survey's own ``estimate`` of the stock by ``year``, with any ``log_se`` and limits."""
        raise NotImplementedError

    def _beside_survey(self, fit: Any) -> tuple[pd.Series, pd.DataFrame]:
        """What the fit expects of the survey by year, and the survey in the same units."""
        raise NotImplementedError

    @property
    def _survey_measure(self) -> tuple[str, str]:
        """What ``_survey`` estimates, in words, and the unit to put after a number."""
        return say("biomass"), " t"

    def adopted(self) -> tuple[Rule, Rule | None]:
        """The rules for the LRP and any USR."""
        raise NotImplementedError

    def _labelled(self, result: Result) -> Result:
        return replace(result, simulated=bool(self.settings.simulated))

    def fits(self) -> dict[str, Any]:
        """The fit of every model that the tables allow, by name."""
        return {model: self.fit(model) for model in self.models}

    @property
    def quantities(self) -> Sequence[str]:
        """The names that ``series`` takes, whether or not these data give them values. A model may add its own."""
        raise NotImplementedError

    @property
    def status_quantity(self) -> str:
        """The series on which status is judged."""
        raise NotImplementedError

    def status(self) -> Status:
        """The last year against the reference points. Raises FitError if the fit failed.

        >>> assessment.status().p_above_lrp
        """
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

    def study_area(self) -> Analysis:
        """Where the stock is, with a map. Empty if it has no positions that can be placed on the globe.

        >>> assessment.study_area().chart
        """
        return study_area(self.stock)

    def against_survey(self) -> Analysis:
        """Each fit beside the survey's own estimates, graded on runs, the last years and drift.

        >>> assessment.against_survey().table
        """
        fits = sorted(self.fits().values(), key=lambda fit: fit.model != self.advice_model)
        comparisons = {
            fit.label: compare(*self._beside_survey(fit))
            for fit in fits
            if any(check.name == "survey" for check in fit.checks)
        }
        if not comparisons:
            raise Unavailable(say("no model converged"))
        return survey_analyses.against_survey(comparisons, say("In the survey's units"))

    def survey_alone(self) -> Analysis:
        """Status from the survey alone, which needs no model.

        >>> assessment.survey_alone().finding
        """
        try:
            return survey_analyses.survey_alone(
                self.survey_status_alone(), self._survey(), *self._survey_measure
            )
        except Unavailable as reason:
            return Analysis(
                finding=say("The survey alone gives no status, because {reason}.", reason=literal(reason)),
                chart=note(say("No status")),
            )

    def survey_status_alone(self) -> SurveyStatus:
        is_in_tonnes = self._survey_measure[1] == " t"
        return survey_status(self._survey(), self.adopted()[0], self.settings.seed, is_in_tonnes)

    @cached_property
    def survey_disagreement(self) -> str:
        """A sentence on the status by the survey alone, which is empty unless it disagrees with the model's."""
        try:
            return status_cautions.survey_disagreement(self.status(), self.survey_status_alone())
        except Unavailable:
            return ""

    def cautions(self) -> list[Caution]:
        """Everything that qualifies the status, each with a ``code`` and a ``text``.

        >>> [caution.text for caution in assessment.cautions()]
        """
        return list(self._cautions)

    def qualifications(self) -> str:
        """The cautions as a Markdown list, for the summary."""
        return "\n".join(f"- {literal(caution.text)}" for caution in self.cautions())

    @cached_property
    def _cautions(self) -> list[Caution]:
        noticed = [Caution(one.code, one.text) for one in self.stock.notices if one.qualifies_status]
        if not self.gives_advice:
            text = say(
                "The model failed its checks, so the status is from the survey alone, and there is no advice."
            )
            return [
                *status_cautions.old_survey(self.last_survey_year, self.year, self.last_survey_year),
                Caution("no-model", text),
                *noticed,
            ]
        status, is_default = self.status(), "lrp" not in self.settings.advice.model_fields_set  # type: ignore[attr-defined]
        return [
            *status_cautions.old_survey(self.last_survey_year, self.year, status.year),
            *status_cautions.against_the_survey(self.survey_disagreement),
            *noticed,
            *status_cautions.zone_and_probability(status),
            *from_checks(self.fit().checks, "fit"),
            *status_cautions.reference_points(self.adopted()[0], is_default, *self.judged()),
            *status_cautions.few_surveys(self._survey()["estimate"].count()),
            *self._own_cautions(),
            *recall(Assessment._slow_cautions, (self,), (self.stock.fingerprint,)),
        ]

    def _slow_cautions(self) -> list[Caution]:
        """Kept on disk, since several chapters' kernels ask for them."""
        return [
            *from_checks(self.validation_checks(), "validation"),
            *(skill_cautions(self.prospects) if self.has_outlook else ()),
        ]

    @property
    def last_survey_year(self) -> int:
        """The last year whose survey informs the status."""
        surveyed = self._survey().dropna(subset="estimate")["year"]
        return int(surveyed.max()) if len(surveyed) else self.year

    def judged(self) -> tuple[History, np.ndarray]:
        """What the rules draw on, and joint draws by years of the quantity that status is judged on."""
        raise NotImplementedError

    def reference_periods(self) -> Analysis:
        """The status if the LRP's rule were applied to earlier periods. Raises Unavailable if it has its own.

        >>> assessment.reference_periods().table
        """
        if not moves_with_series(self.adopted()[0]):
            raise Unavailable(say("the LRP does not move with the series"))
        return status_cautions.periods_compared(self.adopted()[0], *self.judged())

    def _own_cautions(self) -> Iterable[Caution]:
        """Those that only this method knows of, for a fit that gives advice."""
        return []

    @cached_property
    def outlook(self) -> Outlook:
        """Catch advice and projections. Raises FitError if the fit failed, and Unavailable if it cannot project."""
        return Outlook(self.prospects)

    @cached_property
    def prospects(self) -> Prospects:
        require_converged(self.fit())
        return self._prospects()

    def _prospects(self) -> Prospects:
        raise Unavailable(say("the {method} report makes no projection", method=self.settings.report))

    @cached_property
    def has_outlook(self) -> bool:
        try:
            return self.gives_advice and bool(self.outlook)
        except Unavailable:
            return False

    def named_catches_t(self, history: pd.DataFrame | None = None, unit_t: float = 1.0) -> dict[str, float]:
        """The last catch and current TAC, where the last year of the ``history`` shows them, and any TAC to come.

        That is in units of ``unit_t`` tonnes, as the ``history`` should be.
        """
        last = (self.official_catch if history is None else history).tail(1)
        to_come_t = {
            say("the TAC for {year}", year=year): tac_t for year, tac_t in self.stock.tacs_to_come_t.items()
        }
        tac = english("the last TAC") if to_come_t else english("the current TAC")
        names = {"catch_t": english("the last catch"), "tac_t": tac}
        named_t = {
            name: float(f"{value:.4g}") for column, name in names.items() for value in last[column].dropna()
        }
        return named_t | {
            name: float(f"{tac_t / unit_t:.6g}") for name, tac_t in to_come_t.items() if unit_t > 0
        }

    @property
    def lrp_breached(self) -> bool | None:
        """By DFO's rule: probably at or below the LRP now, or next year with no catch. None without advice."""
        if not self.gives_advice:
            return None
        return bool(self.outlook.breach() if self.has_outlook else headline.breach(self.status()))

    @cached_property
    def overview(self) -> Overview:
        """The main findings in words, and the four panels."""
        return Overview(self._findings)

    @cached_property
    def advisory(self) -> Advisory:
        """The text of the advisory report."""
        if not self.gives_advice:
            return Advisory(self._findings, None)
        status, history = self.status(), self.judged()[0]
        lrp, usr = (rule_in_words(rule, history) if rule else "" for rule in self.adopted())
        return Advisory(
            self._findings,
            Levels(status, lrp, usr, self.series(self.status_quantity), NOUNS[status.quantity]),
        )

    @cached_property
    def _findings(self) -> Findings:
        briefing = self._briefing_with_advice() if self.gives_advice else self._briefing_without_model()
        return Findings(self.stock, briefing, self._approach(), self._catch(), self.cautions())

    def _briefing(self) -> Briefing:
        """For a fit that gives advice."""
        raise NotImplementedError

    def _briefing_with_advice(self) -> Briefing:
        """The method's own, with what every method's first page must say."""
        own = self._briefing()
        own = replace(own, status=joined([own.status, self.survey_disagreement]))
        if not self.has_outlook:
            advice = joined([headline.policy(self.status()), own.advice])
            return replace(own, advice=advice, advice_without_table=advice)
        decisions = self.outlook.decisions()
        return replace(
            own,
            advice=joined([self.outlook.headline(), own.advice]),
            advice_without_table=joined([self.outlook.headline(table=False), own.advice]),
            decisions=decisions.table,
            decisions_caption=decisions.legend,
        )

    def _briefing_without_model(self) -> Briefing:
        noun, unit = self._survey_measure
        return survey_briefing(self.fit(), self.survey_alone(), self._catch(), noun, unit)

    def _approach(self) -> Approach:
        raise NotImplementedError

    def _catch(self) -> Analysis:
        """The history of the catch, which needs no model."""
        return catch_history(self.official_catch)

    def validation_checks(self) -> list[Check]:
        """The graded tests of the model behind the advice. Those that warn or fail are among the cautions."""
        return []

    @cached_property
    def record(self) -> Record:
        """The tables, settings and software behind the assessment."""
        return Record(self.stock)

    def left_out(self) -> pd.DataFrame:
        """The sections that this folder cannot fill, and what would bring each in."""
        return left_out(self)

    def is_for_report(self, tags: Collection[str]) -> bool:
        return all(tag == f"only-{self.settings.report}" for tag in tags if tag.startswith("only-"))

    def needs_are_met(self, tags: Collection[str]) -> bool:
        """Whether a cell with these tags belongs in this stock's document. They are tried in order."""
        if not self.is_for_report(tags):
            return False
        known = SHARED_NEEDS | ADVISORY_NEEDS | self.needs
        wanted = []
        for tag in (tag for tag in tags if tag.startswith("needs-")):
            name = tag.removeprefix("needs-").removeprefix("no-")
            if name not in known:
                raise InputError(Problem("chapters", f"the tag {tag} is not known", choose_from(name, known)))
            wanted.append((name, not tag.startswith("needs-no-")))

        def is_met(name: str) -> bool:
            if name not in self._met_needs:
                self._met_needs[name] = bool(known[name].is_met(self))
            return self._met_needs[name]

        return all(is_met(name) == is_wanted for name, is_wanted in wanted)

    def shared_steps(self, chapters: Collection[str]) -> dict[str, Callable[[], object]]:
        """Slow steps that several of these chapters use. The build runs each first, so that no two kernels do."""
        return {}

    @property
    def gives_advice(self) -> bool:
        """Whether the fit behind the advice passed its checks."""
        return self.fit().converged

    def decision_table(self) -> pd.DataFrame:
        """The stock after each of a range of catches, at average productivity. Raises FitError if the fit failed."""
        cause = f"the {self.settings.report} report makes no projection"
        raise InputError(Problem("stock.yml", cause, "use summary() for its status"))

    def summary(self) -> dict[str, Any]:
        """The contents of ``summary.json``. Estimates are None if the fit failed.

        Its cautions include the validation's, so the first call can take a minute or more.
        """
        survey = None
        with suppress(Unavailable):
            alone = self.survey_status_alone()
            survey = {key: getattr(alone, key) for key in ("year", "value", "lrp", "p_above_lrp")}
        return self.estimates() | {
            "penalised": self.fit().penalised,
            "cautions": [vars(caution) for caution in self.cautions()],
            "last_survey_year": self.last_survey_year,
            "lrp_breached": self.lrp_breached,
            "survey_status": survey,
        }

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

    @property
    def official_catch(self) -> pd.DataFrame:
        """``catch_history`` with all its columns, and no rows if there is none."""
        table = self.stock.tables.get("catch_history", pd.DataFrame({"year": pd.Series(dtype=int)}))
        return table.reindex(columns=["year", "catch_t", "tac_t"]).sort_values("year", ignore_index=True)

    def _last_biomass_t(self) -> float | None:
        return float(self.series("biomass_t")["estimate"].iloc[-1])

    def _require_model(self, model: str, needs: dict[str, str]) -> None:
        """``needs`` names the inputs of each model that this report has."""
        if model not in needs:
            raise InputError(
                Problem(model, "this report has no such model", f"use one of {', '.join(needs)}")
            )
        if model not in self.models:
            raise InputError(Problem(model, "the folder lacks this model's inputs", f"add {needs[model]}"))


def left_out(assessment: Assessment) -> pd.DataFrame:
    needs = [need for need in assessment.needs.values() if need.section and not need.is_met(assessment)]
    table = pd.DataFrame(
        [(need.section, need.supplied_by) for need in needs], columns=["section", "supplied_by"]
    )
    return headed(table, section=say("Section"), supplied_by=say("What would bring it in"))


def require_converged(fit: AnyFit) -> None:
    if not fit.converged:
        reasons = " ".join(check.message for check in fit.failures)
        raise FitError(f"{fit.label} failed its checks, so it gives no advice. {reasons}")
