"""What a method has to say of its stock. The summary, the abstract and the advisory report are all made from it."""

from dataclasses import dataclass

import pandas as pd

from shrimp.charts.series import HALF, catch_and_tac, note, time_series
from shrimp.charts.theme import panels
from shrimp.inference.result import AnyFit
from shrimp.page.analysis import Analysis
from shrimp.page.formats import capitalised, in_sentence, literal
from shrimp.page.sentences import latest
from shrimp.page.tables import headed

PANEL_HEIGHT = 120


@dataclass(frozen=True)
class Approach:
    """The method, in the advisory report's terms."""

    broad: str  # "Single stock assessment model" or "Index-based"
    specific: str  # "Delay difference", "State-space", "Surplus production" or "Index-based"
    summary: str  # under 100 words, with a citation


@dataclass(frozen=True)
class Briefing:
    """For a fit that gives advice. Text is Markdown, in whole sentences that cite no figure or table.

    ``status``, ``trends``, ``ecosystem`` and ``advice`` become the advisory report's bullets, so keep them under 300
    words together.
    """

    status: str  # the stock against its reference points
    other_evidence: str  # other models, areas or flags; may be empty
    trends: dict[str, str]  # a sentence or two for each indicator, under a heading such as "Recruitment"
    ecosystem: str  # what is known of it, and whether it entered the advice
    advice: str
    reliability: str  # the checks and the validation, in brief
    panels: Analysis  # catch, stock size, fishing and recruitment; the legend is the whole caption
    removal_reference: str  # its value and definition, or empty
    decisions: pd.DataFrame | None  # with headings
    decisions_caption: str = ""
    unit: str = " t"  # after a number for the stock's size


def catch_history(history: pd.DataFrame, unit: str = "t") -> Analysis:
    """``history`` has ``year``, ``catch_t`` and ``tac_t``, and perhaps ``withheld``."""
    tac = {"tac_t": f"TAC ({unit})"} if history["tac_t"].notna().any() else {}
    return Analysis(
        finding=latest(
            "the catch", history.rename(columns={"catch_t": "estimate"}), f" {unit}", is_exact=True
        ),
        table=headed(history, year="Year", catch_t=f"Catch ({unit})", **tac),
        chart=catch_and_tac(history, "A  Catch", HALF, PANEL_HEIGHT, unit),
    )


def survey_briefing(fit: AnyFit, alone: Analysis, catch: Analysis, noun: str, unit: str) -> Briefing:
    """In place of a method's own, when its fit failed."""
    survey = alone.table.reindex(columns=["year", "estimate", "lower", "upper"])
    y_title = capitalised(noun) + (f" ({unit.strip()})" if unit else "")
    charts = [
        catch.chart or note("No catches were supplied", "A  Catch", HALF, PANEL_HEIGHT),
        time_series({}, y_title, survey=survey, title="B  The survey alone", width=HALF, height=PANEL_HEIGHT),
        *(
            note("Not estimated: the fit failed", title, HALF, PANEL_HEIGHT)
            for title in ("C  Fishing", "D  Recruitment")
        ),
    ]
    legend = (
        "(A) Catch, with any TAC as a black mark. (B) The survey's own estimates, with any 95% limits. No "
        "model is used."
    )
    return Briefing(
        status=alone.finding,
        other_evidence="",
        trends={
            "The survey": latest(f"the survey's estimate of {noun}", survey, unit),
            "Catch": catch.finding,
        },
        ecosystem="The ecosystem does not enter the status given here.",
        advice=f"**There is no catch advice, because {in_sentence(fit.label)} failed its checks.**",
        reliability=" ".join(literal(check.message) for check in fit.failures),
        panels=Analysis(chart=panels(charts), legend=legend),
        removal_reference="",
        decisions=None,
        unit=unit,
    )
