"""The reference points for stock size and for fishing mortality, as a chapter shows them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from shrimp.catch_survey.per_recruit import replacement_eggs
from shrimp.errors import Unavailable
from shrimp.language import joined, say
from shrimp_book.charts.diagnostics import curves
from shrimp_book.charts.scatter_plots import year_scatter
from shrimp_book.charts.series import HALF
from shrimp_book.charts.theme import panels
from shrimp_book.formats import decimals, estimate, percent
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.catch_survey import sentences
from shrimp_book.report.shared import status_sentences
from shrimp_book.report.tables import headed

if TYPE_CHECKING:
    from shrimp_book.assessment.catch_survey import CatchSurvey


class ReferencePoints:
    """The levels that stock size and fishing mortality are judged against.

    >>> Assessment("gulf-of-maine").reference_points.per_recruit(max_f=2)
    """

    def __init__(self, assessment: CatchSurvey) -> None:
        self._assessment = assessment

    def levels(self) -> Analysis:
        """How the LRP and any USR are defined, and their values. Raises FitError if the fit failed."""
        assessment = self._assessment
        history, _ = assessment.judged()
        lrp, usr = assessment.adopted()
        _, _, unit = sentences.size_words(assessment)
        definitions = status_sentences.definitions(assessment.status(), lrp, usr, history, unit)
        return Analysis(finding=joined([definitions, status_sentences.moving_period(lrp)]))

    def per_recruit(self, max_f: float = 1.5) -> Analysis:
        """Yield and eggs from one recruit, at fully selected fishing mortalities up to ``max_f``."""
        self._require_life_history()
        curve = self._assessment.per_recruit(np.linspace(0, max_f, 31))
        axes = {"yield_g": say("Yield per recruit (g)"), "eggs": say("Eggs per recruit")}
        charts = [curves({"": curve}, ("f", say("Fully selected F")), axis, HALF) for axis in axes.items()]
        return Analysis(table=headed(curve, f="F", **axes), chart=panels(charts))

    def rates(self) -> Analysis:
        """The reference rates per recruit. One that no fishing mortality meets is blank."""
        self._require_life_history()
        table = headed(
            self._assessment.reference_rates(),
            point=(say("Defined by"), sentences.spelled_out),
            f=("F", decimals(2)),
            yield_g=say("Yield (g)"),
            eggs=say("Eggs"),
            spawning_pct=(say("Of unfished eggs (%)"), decimals(0)),
        )
        return Analysis(finding=sentences.reference_rates(table), table=table)

    def stock_recruit(self) -> Analysis:
        """Recruits against the eggs that they came from, with the line of median survival that sets F_med."""
        self._require_life_history()
        if not self._assessment.stock.has("eggs_recruits"):
            raise Unavailable(say("the folder has no series of eggs and recruits"))
        pairs = self._assessment.stock.tables["eggs_recruits"]
        needed = replacement_eggs(pairs)
        unfished = self._assessment.per_recruit(np.zeros(1))["eggs"].item()
        means = pairs[["eggs", "recruits"]].mean()
        lines = {}
        for name, eggs_per_recruit in (
            (say("Median survival"), needed),
            (say("Replacement with no fishing"), unfished),
        ):
            eggs = np.array([0, min(pairs["eggs"].max(), pairs["recruits"].max() * eggs_per_recruit)])
            lines[name] = pd.DataFrame({"eggs": eggs, "recruits": eggs / eggs_per_recruit}) / means
        median = say("In a median year it took {eggs} eggs to make one recruit.", eggs=estimate(needed))
        finding = joined(
            [
                median,
                (
                    say(
                        "That is {share} of what a recruit lays if it is never fished.",
                        share=percent(needed / unfished),
                    )
                    if needed < unfished
                    else say(
                        "A recruit lays fewer even if it is never fished, so check that the two series "
                        "are on one scale."
                    )
                ),
            ]
        )
        points = pairs.assign(**(pairs[["eggs", "recruits"]] / means))
        axes = ("eggs", say("Eggs over their mean")), ("recruits", say("Recruits over their mean"))
        return Analysis(
            finding=finding, table=pairs, chart=year_scatter(points, *axes, lines, zero=True, width=400)
        )

    def _require_life_history(self) -> None:
        if self._assessment.data.life_history.empty:
            raise Unavailable(say("the folder has no life history"))
