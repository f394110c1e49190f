"""What a method has to say of its stock. The summary, the abstract and the advisory report are all made from it."""

from dataclasses import dataclass

import pandas as pd

from shrimp.page.analysis import Analysis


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
