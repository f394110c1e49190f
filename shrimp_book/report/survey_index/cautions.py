"""What qualifies the status of a survey-index stock, or withholds it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pandas as pd

from shrimp.inference.result import Check
from shrimp.language import english, joined, say, say_count
from shrimp_book.formats import percent, year_ranges
from shrimp_book.report.shared.cautions import Caution
from shrimp_book.report.survey_index import sentences

if TYPE_CHECKING:
    from shrimp_book.assessment.survey_index import SurveyIndex

_FEW_CATCHES = 20
_THIN_SHARE = 0.5  # of the usual number of tows
_EXTRAPOLATED_SHARE = 0.2
_IMPRECISE_LOG_SE = 0.5


def last_survey_failures(coverage: pd.DataFrame) -> Iterator[Check]:
    """The model gives a number for any year, but these surveys cannot put a status behind it."""
    year, is_covered, catches = (coverage[name].iloc[-1] for name in ("year", "is_covered", "catches"))
    if not is_covered:
        covered = coverage["year"][coverage["is_covered"]]
        fault = say(
            "The survey of {year} missed too much of the ground where the stock usually is, so it gives "
            "no status for that year.",
            year=year,
        )
        if len(covered):
            remedy = say("Assess {year}, or add any tows that are missing.", year=covered.max())
        else:
            remedy = say("Cut the area to the ground that is surveyed, or add any tows that are missing.")
        yield Check(english("coverage"), "fail", joined([fault, remedy]))
    elif not catches:
        message = say(
            "The survey of {year} caught nothing. That is a collapse, which the index cannot measure. If shrimp "
            "went unrecorded that year, remove its tows.",
            year=year,
        )
        yield Check(english("empty survey"), "fail", message)


def own_cautions(assessment: SurveyIndex) -> Iterator[Caution]:
    yield from _sampling(assessment.data.coverage)
    index = assessment.series("index")
    if index["log_se"].iloc[-1] > _IMPRECISE_LOG_SE:
        fold = (index["upper"] / index["estimate"]).iloc[-1]
        text = say(
            "The last index is imprecise: it could be out by a factor of {fold:.1f} either way.", fold=fold
        )
        yield Caution("imprecise-index", text)
    if len(filled := assessment.data.covered(assessment.data.coverage).query("in_filled_strata > 0")):
        yield Caution("filled-strata", sentences.filled(filled))
    flags, reasons = assessment.flags
    if raised := [one.label for one in flags if one.raised]:
        text = say_count(
            "{count} red flag of {total} is raised: {flags}.",
            "{count} red flags of {total} are raised: {flags}.",
            len(raised),
            total=len(flags) + len(reasons),
            flags=sentences.first_few(raised),
        )
        yield Caution("red-flags", text)
    for label, reason in reasons.items():
        text = say("{flag} could not be judged as a red flag, because {reason}.", flag=label, reason=reason)
        yield Caution("red-flag-unknown", text)


def _sampling(coverage: pd.DataFrame) -> Iterator[Caution]:
    used, usual = coverage[coverage["is_covered"]], coverage["tows"].median()
    if len(years := used["year"][used["tows"] < _THIN_SHARE * usual]):
        text = say(
            "The survey of {years} made under half of the usual {usual:.0f} tows.",
            years=year_ranges(years),
            usual=usual,
        )
        yield Caution("few-tows", text)
    if len(years := used["year"][used["catches"] < _FEW_CATCHES]):
        text = say(
            "The index of {years} rests on fewer than {fewest} tows with a catch.",
            years=year_ranges(years),
            fewest=_FEW_CATCHES,
        )
        yield Caution("few-catches", text)
    unseen = used[["in_missed_strata", "beyond_depths"]].max(axis=1)
    if len(years := used["year"][unseen > _EXTRAPOLATED_SHARE]):
        text = say(
            "The index of {years} is partly extrapolated: up to {share} of the stock usually lies at depths or in "
            "strata that were not towed then.",
            years=year_ranges(years),
            share=percent(unseen.max()),
        )
        yield Caution("extrapolation", text)
