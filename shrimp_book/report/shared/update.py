"""``assessment.update``: the text of an interim-year update."""

import re
from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from typing import Any

import pandas as pd

from shrimp.language import joined, listed, say, say_count
from shrimp_book.charts.series import HALF, note, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import as_heading, estimate, literal, number, probability, signed_percent, with_unit
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared import revisions, triggers
from shrimp_book.report.shared.advisory import Advisory, cautions_within, title_in_markdown
from shrimp_book.report.shared.cautions import Caution
from shrimp_book.report.shared.first_page import bullets
from shrimp_book.report.shared.harvest import warnings
from shrimp_book.report.shared.overview import Findings
from shrimp_book.report.shared.particulars import Particulars
from shrimp_book.report.shared.sentences import change
from shrimp_book.report.shared.status_sentences import NOUNS, in_zone
from shrimp_book.studies.study import Study
from shrimp_book.studies.update import Interim

_CAUTION_WORDS = 200
_REVISION_STATED, _NOTABLE_REVISION, _NOTABLE_OVERRUN = 0.03, 0.15, 0.05
# The settings that can change an estimate are in these sections, apart from those that only serve its tests.
_OF_THE_FIT = r"model|driver|production|inputs|patches|survey|biology|belly_bag|exclude_years"
_OF_ITS_TESTS = r"replicates|bootstraps|peels|held_out|\.other_|\.path"


class Update(Particulars):
    """The stock with its new data, under the reference points, rule and triggers of the last full assessment.

    >>> assessment.update("reports/2023").reopen
    """

    _unasked = (
        "stock_structure",
        "approach_approved",
        "assessment_type",
        "last_full_assessment",
        "last_update",
        "authors",
    )

    def __init__(
        self, interim: Interim, afresh: Study, findings: Findings, summary: Callable[[], dict[str, Any]]
    ) -> None:
        """``afresh`` has the settings of ``stock.yml``. The ``findings`` and ``summary`` are under the held ones."""
        super().__init__(afresh.settings.document, afresh.stock.texts)
        self._interim, self._afresh, self._findings, self._summary = interim, afresh, findings, summary
        self.study, self._full = interim.study, interim.full

    @property
    def reopen(self) -> bool:
        """Whether a trigger is tripped, or the evidence to confirm the advice is lacking."""
        return self._interim.reopen

    def summary(self) -> dict[str, Any]:
        """The contents of its ``summary.json``: an assessment's, with ``update``."""
        update = {
            "reopen": self.reopen,
            "triggers": [asdict(trigger) for trigger in self._interim.triggers],
            "previous_year": self._full.year,
            "lacks": list(self._lacks()),
        }
        cautions = [caution.record() for caution in self._cautions()]
        return self._summary() | {"cautions": cautions, "for_updates": None, "update": update}

    def title(self) -> str:
        """The report's title, as Markdown."""
        settings = self._afresh.settings
        return title_in_markdown(settings.name, settings.species, self.study.year, is_update=True)

    def verdict(self) -> str:
        """Markdown bullets on whether the advice stands, and on each trigger that bears on that."""
        interim, year = self._interim, self._full.year
        if count := sum(bool(one.tripped) for one in interim.triggers):
            verdict = say_count(
                "**The advice of {year} should be reopened**, because a trigger is tripped.",
                "**The advice of {year} should be reopened**, because {count} triggers are tripped.",
                count,
                year=year,
            )
        elif self.reopen:
            verdict = say(
                "**The advice of {year} should be reopened**, because it cannot be confirmed.", year=year
            )
        else:
            verdict = say("**The advice of {year} stands**, since no trigger is tripped.", year=year)
        found = [
            triggers.finding(one, interim)
            for one in sorted(interim.triggers, key=lambda one: not one.tripped)
        ]
        if not self.study.gives_advice:
            found.append(say("With the new data, the model failed its checks."))
        notes = (literal(caution.text) for caution in self._own_cautions())
        return bullets([joined([verdict, self._rule_faults()]), joined([*found, self._changes()]), *notes])

    def _rule_faults(self) -> str:
        """Triggers ask whether the assessment still holds, and so can pass a rule that was never safe."""
        if self.reopen or not (tac := (managed := self.study.managed).tac):
            return ""
        if not (faults := warnings.of(managed, tac)):
            return ""
        risk = ""
        if managed.future and self._full.rule_risk is not None:
            risk = say(
                "Under the rule, the chance of being below the LRP in the outlook's worst year is now {now}, and "
                "was {then}.",
                now=probability(managed.future.worst_risks("blended", [tac])[0]),
                then=probability(self._full.rule_risk),
            )
        return joined(
            [say("**That does not show that the rule's TAC is safe.**"), literal(faults[0].text), risk]
        )

    def _changes(self) -> str:
        """Of the survey since the full assessment, and of the estimate that it made."""
        survey, full, sentences = self._interim.survey, self._full, []
        if self._interim.has_new_survey and len(earlier := survey.loc[: full.year]):
            moved = change(say("The survey"), earlier.iloc[-1], survey.iloc[-1])
            sentences.append(say("{change} from {year}.", change=moved, year=earlier.index[-1]))
        if (
            self.study.gives_advice
            and _REVISION_STATED <= abs(revision := self._interim.revision) <= _NOTABLE_REVISION
        ):
            values = {"then": estimate(full.value), "now": self._amount(full.value * (1 + revision))}
            sentences.append(
                say("The estimate for {year} is revised from {then} to {now}.", year=full.year, **values)
            )
        return joined(sentences)

    def science_advice(self) -> dict[str, str]:
        """Markdown bullets for ``status``, with its trend, and for ``advice``, with the weightiest cautions."""
        page = self._findings.briefing.page
        provisional = say("**What follows is provisional, until a full assessment has been made.**")
        shown = replace(
            page,
            status=[*page.status, *page.trends[:1], *(page.ecosystem if self.study.driver else ())],
            trends=(),
            ecosystem=(),
            decision=[[provisional] if self.reopen and self.study.gives_advice else [], *page.decision],
        )
        return {
            name: text for name, text in shown.shortened().sections().items() if name in ("status", "advice")
        }

    def basis(self) -> str:
        """Paragraphs on what is held from the full assessment, and on what its results lack."""
        full, names = self._full, {"lrp": say("LRP"), "usr": say("USR"), "trp": say("TRP")}
        levels = (
            say("{point} of {level}", point=names[name], level=self._amount(level))
            for name, level in full.levels.items()
        )
        held = say(
            "The model is fitted again with the new data, and the reference points of the {year} assessment are held: "
            "its {levels}.",
            year=full.year,
            levels=listed(levels),
        )
        rule = say("Its harvest rule is held too.") if full.harvest_rule else ""
        return "\n\n".join(filter(None, [joined([held, rule]), joined(self._lacks())]))

    @property
    def _unit(self) -> str:
        return "million" if self._full.quantity == "abundance" else "t"

    def _amount(self, value: float) -> str:
        return with_unit(estimate(value), f" {self._unit}")

    def _lacks(self) -> Iterator[str]:
        full, advice = self._full, self.study.settings.advice  # type: ignore[attr-defined]
        if full.triggers is None:
            yield say("That assessment's results record no triggers, so today's settings give them.")
        if full.forecast is None and self.study.settings.triggers.survey_interval:
            if self._interim.forecast is None:
                yield say(
                    "They hold no forecast of the survey, and today's tables give none as of that year."
                )
            else:
                yield say(
                    "They hold no forecast of the survey, so one was made from today's tables as of that year, which "
                    "may have been revised since."
                )
        new = {
            say("USR"): advice.usr and "usr" not in full.levels,
            say("TRP"): advice.trp and "trp" not in full.levels,
            say("harvest rule"): advice.harvest_rule and not full.harvest_rule,
        }
        if names := [name for name, is_new in new.items() if is_new]:
            yield say(
                "The following are from today's settings, since that assessment has none on record: {names}.",
                names=listed(names),
            )
        if not advice.harvest_rule:
            yield say("There is no harvest rule, so there is no TAC.")
        if full.settings is None:
            yield say(
                "The earlier results came without their provenance record, so settings cannot be compared."
            )

    def trigger_table(self) -> pd.DataFrame:
        """Each trigger's limits, what was found, and the result."""
        return triggers.table(self._interim)

    def panels(self) -> Analysis:
        """The survey against its forecast, and the stock against the held reference points."""
        study, forecast, size = self.study, self._interim.forecast, {"width": HALF, "height": 130}
        ahead = pd.DataFrame() if forecast is None else forecast[forecast["year"] <= study.year + 1]
        axis = say("Biomass (t)") if study.is_survey_in_tonnes else say("Index")
        survey = time_series(
            ahead,
            axis,
            survey=study.survey_index,
            names=(say("Forecast"), say("Survey")),
            title=say("A  Survey"),
            **size,  # type: ignore[arg-type]
        )
        stock = note(say("Not estimated: the fit failed"), say("B  Stock size"), **size)
        if study.gives_advice:
            status = study.status()
            series, axis = study.series(study.status_quantity), as_heading(NOUNS[status.quantity], self._unit)
            levels = {say("LRP"): status.lrp, say("USR"): status.usr}
            stock = time_series(series, axis, levels=levels, title=say("B  Stock size"), **size)  # type: ignore[arg-type]
        legend = say(
            "(A) The survey's own estimates (circles), and any forecast of them from {year}, with the interval of the "
            "trigger. (B) The stock with its interval, and the held reference points.",
            year=self._full.year,
        )
        return Analysis(chart=panels([survey, stock]), legend=legend)

    def uncertainty(self) -> str:
        """Markdown bullets on how the fit fared, and for the weightiest cautions in full."""
        kept = cautions_within(self._findings.cautions, _CAUTION_WORDS, say("the result files"))
        return bullets([Advisory(self._findings, None).reliability(), *kept])

    def _cautions(self) -> list[Caution]:
        return [*self._own_cautions(), *self._findings.cautions]

    def _own_cautions(self) -> Iterator[Caution]:
        """Held levels are in tonnes, and so mislead if the settings or the scale of the estimates have moved."""
        full, afresh = self._full, self._afresh
        if full.settings and (
            changes := revisions.changed_settings(full.settings, afresh.stock, _changes_estimates)
        ):
            text = say(
                "The settings have changed since {year}, so the held reference points may not suit this fit: "
                "{changes}.",
                year=full.year,
                changes=joined(changes, "; "),
            )
            yield Caution("update-settings", text)
        catch_t = self.study.shown_catch.set_index("year")["catch_t"]
        for year, tac_t in full.tacs_t.items():
            if (taken_t := catch_t.get(year, 0)) > (1 + _NOTABLE_OVERRUN) * tac_t:
                values = {"year": year, "catch": number(taken_t), "tac": number(tac_t)}
                text = say(
                    "The catch of {year} was {catch} t, where the harvest rule gave {tac} t.", **values
                )
                yield Caution("update-overrun", text)
        if not self.study.gives_advice:
            return
        if abs(revision := self._interim.revision) > _NOTABLE_REVISION:
            text = say(
                "The estimate for {year} has been revised by {change}, and the held reference points have not moved.",
                year=full.year,
                change=signed_percent(revision),
            )
            if self._interim.is_rescaled:
                text = joined(
                    [text, say("On so different a scale, the zone and any TAC cannot be relied on.")]
                )
            yield Caution("update-revision", text)
        if afresh.gives_advice and (zone := afresh.status().zone) != self.study.status().zone:
            text = say(
                "Against reference points taken afresh from today's settings, the stock would be {zone}.",
                zone=in_zone(zone),
            )
            yield Caution("update-zone", text)


def _changes_estimates(setting: str) -> bool:
    return bool(re.match(_OF_THE_FIT, setting)) and not re.search(_OF_ITS_TESTS, setting)
