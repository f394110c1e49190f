"""What a chapter's cell needs of the stock folder.

A cell tagged ``needs-NAME`` is left out without NAME, one tagged ``needs-no-NAME`` is left out with it, and one
tagged ``only-REPORT`` is left out of the other reports. Each method's ``needs.py`` defines its names.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from shrimp.advice.rules import moves_with_series
from shrimp.language import english
from shrimp_book.report.shared.study_area import has_study_area


@dataclass(frozen=True)
class Need:
    """``is_met`` takes the assessment. A need that names its ``section`` is listed when it is not met."""

    is_met: Callable[[Any], object]
    section: str = ""
    supplied_by: str = ""


def table_need(name: str, section: str = "") -> Need:
    return Need(lambda assessment: assessment.stock.has(name), section, f"{name}.csv")


ADVICE = Need(
    lambda a: a.gives_advice, english("Reference points and status"), english("a fit that passes its checks")
)
SHARED_NEEDS = {
    "advice": ADVICE,
    "cautions": Need(lambda a: a.cautions()),
    "causes": Need(lambda a: a.gives_advice and a.discussion.in_abstract()),
    "prospects": Need(lambda a: a.gives_advice and a.discussion.prospects()),
    "named-research": Need(lambda a: a.findings.needs),
    "research": Need(lambda a: a.findings.needs or a.stock.texts.get("research_needs", "").strip()),
    "moving-lrp": Need(lambda a: a.gives_advice and moves_with_series(a.adopted()[0])),
    "outlook": Need(lambda a: a.has_outlook),
    "rule": Need(lambda a: a.gives_advice and a.managed.tac),
    "rule-by-area": Need(lambda a: a.gives_advice and any(a.managed_areas.values())),
    "harvest": Need(lambda a: a.gives_advice and (a.managed.tac or a.has_outlook)),
    "runs": Need(lambda a: a.settings.runs or (a.driver and a.gives_advice)),
    "drivers": Need(lambda a: len(a.runs.drivers().table)),
    "survey-disagrees": Need(lambda a: a.gives_advice and a.survey_disagreement),
    "breach": Need(lambda a: a.lrp_breached),
    "study-area": Need(lambda a: has_study_area(a.stock)),
    "cleaning": table_need("cleaning"),
    "notices": Need(lambda a: a.stock.notices),
    "left-out": Need(lambda a: len(a.left_out())),
}
