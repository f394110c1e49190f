"""What every kind of assessment offers: a study of the stock, with the objects that its chapters call."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from importlib import import_module
from operator import attrgetter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, ClassVar, Self

import pandas as pd

from shrimp.advice.against_survey import compare
from shrimp.advice.future import Future
from shrimp.advice.rules import moves_with_series
from shrimp.errors import FitError, InputError, Problem, Unavailable, choose_from
from shrimp.inference.result import Check
from shrimp.language import current, joined, say
from shrimp.printing import SIMULATED, Printable
from shrimp_book.assessment.lending import Lendable
from shrimp_book.cache import recall
from shrimp_book.charts.series import note
from shrimp_book.examples.folders import resolve_folder
from shrimp_book.formats import literal
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.page import MODEL_TABLES
from shrimp_book.report.shared import (
    driver,
    first_page,
    headline,
    outlook,
    runs,
    status_cautions,
    survey_analyses,
    triggers,
)
from shrimp_book.report.shared.advisory import ADVISORY_NEEDS, Advisory, Levels
from shrimp_book.report.shared.briefing import Approach, Briefing, catch_history, survey_briefing
from shrimp_book.report.shared.cautions import Caution, from_checks, ranked, weightiest
from shrimp_book.report.shared.discussion import Discussion, Evidence
from shrimp_book.report.shared.driver import Driven
from shrimp_book.report.shared.first_page import FirstPage, bullets
from shrimp_book.report.shared.grading import failures_in_brief
from shrimp_book.report.shared.harvest import areas, removal, result
from shrimp_book.report.shared.harvest.chapter import Harvest
from shrimp_book.report.shared.needs import SHARED_NEEDS, Need
from shrimp_book.report.shared.outlook import Outlook
from shrimp_book.report.shared.outlook_skill import skill_cautions
from shrimp_book.report.shared.overview import Findings, Overview
from shrimp_book.report.shared.prospects import Prospects
from shrimp_book.report.shared.record import Record
from shrimp_book.report.shared.runs import Runs
from shrimp_book.report.shared.status_sentences import illustrated_usr, rule_in_words
from shrimp_book.report.shared.study_area import study_area
from shrimp_book.report.shared.update import Update
from shrimp_book.report.tables import headed
from shrimp_book.stock.changes import Changes, Source, changed, changes_of, report_of
from shrimp_book.stock.folder import load_stock
from shrimp_book.stock.folder_snapshot import stock_snapshot
from shrimp_book.stock.from_tables import plain_values, write_folder
from shrimp_book.stock.record import FolderRules
from shrimp_book.stock.reports import REPORTS, SCHEMAS
from shrimp_book.stock.settings import BASE_RUN
from shrimp_book.stock.snapshot import Snapshot, reading_once, snapshot_of
from shrimp_book.studies.runs import Run, attempted, driver_test, fitted
from shrimp_book.studies.study import Study
from shrimp_book.studies.update import FullAssessment, Interim, for_updates
from shrimp_book.studies.yearly_series import require_known


class Assessment(Study, Printable, metaclass=Lendable):
    """The assessment of ``stock`` (a folder, or an example's name) with the data up to ``year``.

    The result has the members below, and those of the method that ``stock.yml`` names. Nothing is fitted until it is
    asked for, and then only once. Raises InputError, with every problem found, if the folder cannot be assessed.

    >>> assessment = Assessment("ess", year=2022)
    >>> assessment.series("biomass_t")
    """

    input_tables: tuple[str, ...] = MODEL_TABLES  # those behind its results; captions say which are simulated
    folder_rules: ClassVar[FolderRules]
    needs: ClassVar[dict[str, Need]]

    def __new__(cls, stock: Source = "ess", year: int | None = None) -> Self:
        if cls is not Assessment:
            return super().__new__(cls)
        snapshot = _snapshot_of(stock)
        method: Any = assessment_class(report_of(snapshot.copy, changes_of(stock)))
        assessment = super().__new__(method)
        vars(assessment)["_snapshot"] = snapshot  # so that the method and the tables are of one moment
        return assessment

    def __init__(self, stock: Source = "ess", year: int | None = None) -> None:
        self.source = stock
        self._met_needs: dict[str, bool] = {}
        as_of = None if year is None else int(year)
        snapshot = vars(self).pop("_snapshot", None) or _snapshot_of(stock)
        super().__init__(load_stock(snapshot, as_of, self.folder_rules, SCHEMAS, changes_of(stock)))
        for name in self.settings.triggers.indicators:
            require_known(self.indicators, name, "triggers.indicators")

    @staticmethod
    def from_tables(settings: Mapping[str, Any], year: int | None = None, **tables: Any) -> "Assessment":
        """An assessment from the settings of ``stock.yml`` as a mapping, and DataFrames named as the files are.

        They meet every check that a folder does, and an error counts rows as a spreadsheet would, from 2. Polygons are
        ``strata_geojson`` or ``boundary_geojson``, and ``indicators`` is a mapping of names to DataFrames.

        >>> settings = {"name": "My stock", "report": "catch-survey"}
        >>> Assessment.from_tables(settings, index=index, catch_history=catch).status()
        """
        with TemporaryDirectory(prefix="tables-", ignore_cleanup_errors=True) as folder:
            write_folder(Path(folder), settings, tables)
            return Assessment(Path(folder), year)

    def variant(self, **settings: Any) -> "Assessment":
        """A whole assessment of the same tables and year, with other settings. This one is not changed.

        They are nested as in ``stock.yml``, and those that are not named keep their values. A rule or a driver is
        replaced whole, and None unsets one. Raises InputError as the same change to the file would.

        >>> assessment.variant(model={"natural_mortality": 0.5, "catchability": 0.8}, exclude_years=[2020]).status()
        """
        return self._with_changes(plain_values({"runs": None} | settings, "settings"), self.year)

    def in_this_language(self) -> "Assessment":
        """For one that was read in English. Another edition has its own texts."""
        return self if current().is_english else self._again(self.source, self.year)

    def _with_changes(self, changes: Changes, year: int) -> "Assessment":
        # The working folder may have moved since a relative path was given.
        return self._again(changed(str(self.stock.folder), *self.stock.changes, changes), year)

    def _again(self, source: Source, year: int) -> "Assessment":
        with reading_once({str(source): self.stock.snapshot}):
            return Assessment(source, year)

    @cached_property
    def runs(self) -> Runs:
        """This assessment beside the ``runs`` of ``stock.yml``, and the test of any driver."""
        return Runs(self._runs, attrgetter("_driven"), attrgetter("_doubt"))

    @property
    def _doubt(self) -> str:
        return headline.doubt(self.prospects) if self.has_outlook else ""

    @cached_property
    def _runs(self) -> list[Run]:
        named = self.settings.runs.items()
        others = (attempted(name, changes, partial(self.variant, **changes)) for name, changes in named)
        return [fitted(BASE_RUN, {}, self), *others]

    @cached_property
    def _driven(self) -> Driven | None:
        if not (self.driver and self.gives_advice):
            return None
        without = self.variant(driver=None, advice={"model": self.advice_model})
        test = recall(driver_test, (self, without), (self.stock.fingerprint,))
        steady = self.variant(driver={"path": {}}) if self.driver.path else self
        return Driven(self, self.driver, test, without, steady)

    def triggers(self) -> str:
        """Markdown on what would reopen this advice in an interim year. Raises FitError if the fit failed."""
        return triggers.procedure(self)

    @reading_once()
    def update(self, previous: str | Path) -> Update:
        """An interim update of the full assessment whose output is in the folder ``previous``.

        >>> assessment.update("reports/2023").summary()["update"]
        """
        if not previous:
            raise InputError(Problem("previous", "it is missing", "give the last full assessment's output"))
        full = FullAssessment.read(previous, self)
        held = self.variant(**full.held_in(self))
        if held.status_quantity != full.quantity:
            cause = f"its status is of {full.quantity}, and today's tables give {held.status_quantity}"
            raise InputError(Problem(str(previous), cause, "make a full assessment with 'shrimp build'"))
        forecast = full.forecast
        if forecast is None:
            with suppress(InputError, FitError):
                forecast = held._with_changes({}, full.year).survey_forecast
        return Update(Interim(held, full, forecast), self, held.findings, held.summary)

    def _overview(self) -> tuple[str, pd.DataFrame]:
        settings = self.settings
        title = (
            f"{settings.name} up to {self.year}, by the {settings.report} method. Models: {', '.join(self.models)}; "
            f"the advice is from {self.advice_model}."
        )
        return title + SIMULATED * bool(settings.simulated), self.record.tables().fillna({"years": ""})

    @property
    def _survey_measure(self) -> tuple[str, str]:
        """What ``_survey`` estimates, in words, and the unit to put after a number."""
        return say("biomass"), " t"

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
            status = self.survey_status_alone()
            return survey_analyses.survey_alone(status, self._survey(), *self._survey_measure)
        except Unavailable as reason:
            finding = say("The survey alone gives no status, because {reason}.", reason=literal(reason))
            return Analysis(finding=finding, chart=note(say("No status")))

    @cached_property
    def survey_disagreement(self) -> str:
        """A sentence on the status by the survey alone, which is empty unless it disagrees with the model's."""
        try:
            return status_cautions.survey_disagreement(self.status(), self.survey_status_alone())
        except Unavailable:
            return ""

    def cautions(self) -> list[Caution]:
        """Everything that qualifies the status, each with a ``code`` and a ``text``, the weightiest first.

        >>> [caution.text for caution in assessment.cautions()]
        """
        return list(self._cautions)

    def qualifications(self) -> str:
        """The cautions as a Markdown list, for the summary."""
        return bullets(literal(caution.text) for caution in self.cautions())

    @cached_property
    def _cautions(self) -> list[Caution]:
        noticed = [status_cautions.of_notice(one) for one in self.stock.notices if one.qualifies_status]
        if not self.gives_advice:
            text = say(
                "The model failed its checks, so the status is from the survey alone, and there is no advice."
            )
            old = status_cautions.old_survey(self.last_survey_year, self.year, self.last_survey_year, noticed)
            return [*old, Caution("no-model", text), *ranked([*noticed, *self._cautions_without_model()])]
        status = self.status()
        return ranked(
            [
                *status_cautions.old_survey(self.last_survey_year, self.year, status.year, noticed),
                *self._survey_cautions(),
                *noticed,
                *(driver.cautions(self._driven) if self._driven else ()),
                *(runs.cautions(self._runs) if self.settings.runs else ()),
                *status_cautions.zone_and_probability(status),
                *status_cautions.reference_points(self.adopted()[0], self.has_default_lrp, *self.judged()),
                *status_cautions.few_surveys(self._survey()["estimate"].count()),
                *self._own_cautions(),
                *recall(Assessment._slow_cautions, (self,), (self.stock.fingerprint,)),
            ]
        )

    def _survey_cautions(self) -> Iterator[Caution]:
        """Those of the survey alone, and of the fit's own checks."""
        if self.survey_disagreement:
            yield status_cautions.against_the_survey(self.status(), self.survey_status_alone())
        for caution in from_checks(self.fit().checks, "fit"):
            if caution.code == "fit-survey":
                caution = status_cautions.weighed_by_survey(
                    caution, compare(*self._beside_survey(self.fit()))
                )
            yield caution

    def _cautions_without_model(self) -> Iterable[Caution]:
        return []

    def _slow_cautions(self) -> list[Caution]:
        """Kept on disk, since several chapters' kernels ask for them."""
        tests = from_checks(self.validation_checks(), "validation")
        return [*(skill_cautions(self.prospects, tests) if self.has_outlook else ()), *tests]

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
        return self._prospects(self.future)

    def _prospects(self, future: Future) -> Prospects:
        raise NotImplementedError

    @cached_property
    def harvest(self) -> Harvest:
        """The harvest rule, its test, and guidance on a removal reference. Raises FitError if the fit failed."""
        in_own_unit = self.prospects.in_own_unit if self.has_outlook else lambda table: table
        return Harvest(self.managed, self.managed_areas, self._doubt, in_own_unit)

    @property
    def lrp_breached(self) -> bool | None:
        """By DFO's rule: probably at or below the LRP now, or next year with no catch. None without advice."""
        return self.managed.is_breached if self.gives_advice else None

    @cached_property
    def overview(self) -> Overview:
        """The main findings in words, and the four panels."""
        return Overview(self.findings)

    @cached_property
    def advisory(self) -> Advisory:
        """The text of the advisory report."""
        if not self.gives_advice:
            return Advisory(self.findings, None)
        status, history = self.status(), self.judged()[0]
        managed, options = self.managed, self.managed.options
        rules = (*self.adopted(), options.trp and options.within_period(options.trp))
        lrp, usr, trp = (rule_in_words(one, history) if one else "" for one in rules)
        guidance = removal.guidance(managed, managed.removal, self._doubt) if managed.removal else ""
        levels = Levels(status, lrp, usr, self.series(self.status_quantity), managed.trp, trp, guidance)
        return Advisory(self.findings, levels)

    @cached_property
    def discussion(self) -> Discussion:
        """What drove the stock, where it changed, and how far the model and the LRP were choices."""
        return Discussion(self, self._evidence)

    def _evidence(self) -> Evidence:
        """For a fit that gives advice."""
        raise NotImplementedError

    @cached_property
    def findings(self) -> Findings:
        briefing = self._briefing_with_advice() if self.gives_advice else self._briefing_without_model()
        cautions = self.cautions()
        page = briefing.page + FirstPage(cautions=[first_page.what_could_change(weightiest(cautions))])
        return Findings(self.stock, replace(briefing, page=page), self._approach(), self._catch(), cautions)

    def _briefing(self) -> Briefing:
        """For a fit that gives advice."""
        raise NotImplementedError

    def _briefing_with_advice(self) -> Briefing:
        """The method's own, with what every method must say."""
        own, managed, driven = self._briefing(), self.managed, self._driven
        prospects = self.prospects if self.has_outlook else None
        status = managed.status
        example = illustrated_usr(status, self.settings.document.illustrations)
        is_provisional = self.has_default_lrp or moves_with_series(self.adopted()[0])
        opening = [
            first_page.zone(status),
            first_page.size(status, own.unit, is_provisional, bool(example)),
            headline.outlook_in_status(prospects) if prospects else "",
            failures_in_brief(self.validation_checks()),
        ]
        shared = FirstPage(
            status=[opening],
            ecosystem=[[driver.in_brief(driven)]] if driven else [],
            decision=[*headline.decision(managed), [areas.in_brief(self.managed_areas)]],
            risks=outlook.risks_in_brief(prospects) if prospects else [],
        )
        own = replace(
            own,
            page=shared + own.page,
            status=joined([own.status, example, self.survey_disagreement]),
            ecosystem=joined([own.ecosystem, driver.basis(driven) if driven else ""]),
            removal_reference=own.removal_reference or removal.adopted(managed),
            abstract=joined([first_page.in_abstract(status, own.unit), self.discussion.in_abstract()]),
        )
        if not prospects:
            return own
        decisions = self.outlook.decisions()
        return replace(
            own,
            advice=joined([outlook.basis(prospects), own.advice]),
            abstract=joined([own.abstract, headline.risk_in_words(prospects)]),
            decisions=decisions.table,
            decisions_caption=decisions.legend,
        )

    def _briefing_without_model(self) -> Briefing:
        status = None
        with suppress(Unavailable):
            status = self.survey_status_alone()
        return survey_briefing(self.fit(), self.survey_alone(), status, self._catch(), *self._survey_measure)

    def _approach(self) -> Approach:
        raise NotImplementedError

    def _catch(self) -> Analysis:
        """The history of the catch, which needs no model."""
        return catch_history(self.official_catch)

    def validation_checks(self) -> list[Check]:
        """The graded tests of the model behind the advice. Those that warn or fail are among the cautions."""
        return []

    def work_ahead(self) -> None:
        """What chapters need and the advice does not. A build's second process puts it in the cache meanwhile."""

    @cached_property
    def record(self) -> Record:
        """The tables, settings and software behind the assessment."""
        return Record(self.stock, self.public_catch_years)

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

    def summary(self) -> dict[str, Any]:
        """The contents of ``summary.json``. Estimates are None if the fit failed.

        Its cautions include the validation's, so the first call takes several times as long as the fit.
        """
        survey = None
        with suppress(Unavailable):
            alone = self.survey_status_alone()
            survey = {key: getattr(alone, key) for key in ("year", "value", "lrp", "p_above_lrp")}
        harvest = (
            result.summary(self.managed, self.managed_areas)
            if self.gives_advice
            else result.summary(None, {})
        )
        return self.estimates() | {
            "penalised": self.fit().penalised,
            "cautions": [caution.record() for caution in self.cautions()],
            "last_survey_year": self.last_survey_year,
            "lrp_breached": self.lrp_breached,
            "survey_status": survey,
            **harvest,
            "for_updates": for_updates(self),
        }


def _snapshot_of(stock: Source) -> Snapshot:
    return snapshot_of(stock, lambda: stock_snapshot(resolve_folder(str(stock))))


def assessment_class(report: str) -> type[Assessment]:
    module = import_module(f"shrimp_book.assessment.{REPORTS[report]}")
    return getattr(module, report.title().replace("-", ""))


def left_out(assessment: Assessment) -> pd.DataFrame:
    needs = [need for need in assessment.needs.values() if need.section and not need.is_met(assessment)]
    rows = [(need.section, need.supplied_by) for need in needs]
    table = pd.DataFrame(rows, columns=["section", "supplied_by"])
    return headed(table, section=say("Section"), supplied_by=say("What would bring it in"))
