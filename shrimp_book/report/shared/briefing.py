"""What a method has to say of its stock. The summary, the abstract and the advisory report are all made from it."""

from dataclasses import dataclass, field
from functools import partial

import pandas as pd

from shrimp.advice.survey_status import SurveyStatus
from shrimp.inference.result import AnyFit
from shrimp.language import joined, say, say_for, translated
from shrimp_book.charts.series import HALF, catch_and_tac, note, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import as_heading, in_sentence, literal, probability
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared import trends
from shrimp_book.report.shared.first_page import FirstPage
from shrimp_book.report.shared.sentences import latest
from shrimp_book.report.shared.status_sentences import times
from shrimp_book.report.tables import headed

PANEL_HEIGHT = 120
panel = partial(time_series, width=HALF, height=PANEL_HEIGHT)  # one of the four


@dataclass(frozen=True)
class Approach:
    """The method, in the advisory report's terms."""

    broad: str  # "Single stock assessment model" or "Index-based"
    specific: str  # "Delay difference", "State-space", "Surplus production" or "Index-based"
    summary: str  # under 100 words, with a citation


@dataclass(frozen=True)
class Briefing:
    """Text is Markdown, in whole sentences that cite no figure or table.

    The ``page`` is for a manager, and the rest backs it in other words. A method gives only its own bullets: the zone,
    the policy, the outlook and the cautions are put before them.
    """

    page: FirstPage
    status: str  # the stock against its reference points
    other_evidence: str  # other models, areas or flags; may be empty
    trends: dict[str, str]  # a sentence or two for each indicator, under a heading such as "Recruitment"
    ecosystem: str  # what is known of it, and whether it entered the advice
    reliability: str  # the checks and the validation, in brief
    panels: Analysis  # catch, stock size, fishing and recruitment; the legend is the whole caption
    removal_reference: str = ""  # its value and definition, if there is one
    advice: str = ""  # what the advice rests on
    abstract: str = ""
    research: str = ""  # a need that answers a finding, and not a caution
    decisions: pd.DataFrame = field(default_factory=pd.DataFrame)  # with headings
    decisions_caption: str = ""
    unit: str = " t"  # after a number for the stock's size


def unused_ecosystem() -> tuple[str, str]:
    """For a model with an outlook and no driver: the first page's sentence, and the body's."""
    return say("No measure of the ecosystem enters the model."), say(
        "The model has no term for temperature or predators. Their effects reach the advice only through the "
        "stock's past productivity, so the risks are also given at that of recent years."
    )


def catch_history(history: pd.DataFrame, unit: str = "t") -> Analysis:
    """``history`` has ``year``, ``catch_t`` and ``tac_t``, and perhaps ``withheld``."""
    tac = {"tac_t": say("TAC ({unit})", unit=translated(unit))} if history["tac_t"].notna().any() else {}
    catches = history.rename(columns={"catch_t": "estimate"})
    return Analysis(
        finding=latest(say_for("singular", "the catch"), catches, f" {unit}", is_exact=True),
        table=headed(history, year=say("Year"), catch_t=say("Catch ({unit})", unit=translated(unit)), **tac),
        chart=catch_and_tac(history, say("A  Catch"), HALF, PANEL_HEIGHT, unit),
    )


def catch_by_year(history: pd.DataFrame) -> Analysis:
    table = headed(history, year=say("Year"), catch_t=say("Catch (t)"), tac_t=say("TAC (t)"))
    return Analysis(table=table, chart=catch_and_tac(history, height=150))


def survey_briefing(
    fit: AnyFit, alone: Analysis, status: SurveyStatus | None, catch: Analysis, noun: str, unit: str
) -> Briefing:
    """In place of a method's own, when its fit failed."""
    survey = alone.table.reindex(columns=["year", "estimate", "lower", "upper"])
    y_title = as_heading(translated(noun), unit)
    charts = [
        catch.chart or note(say("No catches were supplied"), say("A  Catch"), HALF, PANEL_HEIGHT),
        panel({}, y_title, survey=survey, title=say("B  The survey alone")),
        *(
            note(say("Not estimated: the fit failed"), title, HALF, PANEL_HEIGHT)
            for title in (say("C  Fishing"), say("D  Recruitment"))
        ),
    ]
    legend = say(
        "(A) Catch, with any TAC as a black mark. (B) The survey's own estimates, with any 95% limits. No "
        "model is used."
    )
    refusal = say(
        "**There is no catch advice, because {model} failed its checks.**", model=in_sentence(fit.label)
    )
    subject = say("the survey's estimate of {quantity}", quantity=translated(noun))
    in_brief = alone.finding
    if status and status.value > 0:
        in_brief = say(
            "By the survey alone, the stock in {year} was {ratio} times a limit taken from the surveys, with a "
            "probability of {chance} of being above it.",
            year=status.year,
            ratio=times(status.value / status.lrp),
            chance=probability(status.p_above_lrp),
        )
    page = FirstPage(
        status=[[say("**The zone is not known, because the model failed its checks.**"), in_brief]],
        trends=[[trends.long_view(subject, trends.by_year(survey))]],
        ecosystem=[[say("The ecosystem does not enter the status given here.")]],
        decision=[[refusal]],
    )
    return Briefing(
        page=page,
        status=alone.finding,
        other_evidence="",
        trends={say("The survey"): latest(subject, survey, unit), say("Catch"): catch.finding},
        ecosystem=say("Without a model, no effect of the ecosystem can be estimated."),
        advice=say("The survey alone cannot show what a catch would do to the stock."),
        abstract=joined([refusal, in_brief]),
        reliability=joined(literal(check.message) for check in fit.failures),
        panels=Analysis(chart=panels(charts), legend=legend),
        unit=unit,
    )
