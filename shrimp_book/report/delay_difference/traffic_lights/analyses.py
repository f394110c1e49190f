"""``assessment.traffic_lights``: what its chapter calls."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from shrimp.advice.colours import QUANTILES
from shrimp.errors import InputError, Problem, Unavailable
from shrimp.inference.result import require_converged
from shrimp.language import english, joined, listed, say
from shrimp_book.charts.theme import Chart
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.delay_difference.traffic_lights import charts, sentences
from shrimp_book.report.page import MODEL_TABLES
from shrimp_book.report.tables import headed
from shrimp_book.studies.delay_difference.traffic_lights.catalogue import CHARACTERISTICS
from shrimp_book.studies.delay_difference.traffic_lights.steps import TrafficSteps

if TYPE_CHECKING:
    from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy

_KEY = english(
    "Green (+) is favourable, red (−) unfavourable and yellow (·) between. W is withheld, ? has no limits, and a "
    "blank has no data."
)


@dataclass(frozen=True, kw_only=True, repr=False)
class Lights(Analysis):
    """The ``table`` has each indicator's value, score and colour by year, and the ``legend`` is the colours' key."""

    means: pd.DataFrame
    """Each characteristic's mean score and colour by year."""
    means_chart: Chart | None
    """Those means, unless no indicator has enough years for a score."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Screening(Analysis):
    """The ``table`` has each indicator's strongest correlation, and the ``chart`` all of the raw ones."""

    correlations: pd.DataFrame
    """Every correlation, with its limit. By chance, one indicator in twenty would pass any of its limits."""
    detrended_chart: Chart | None
    """The correlations without straight-line trends."""


class TrafficLights:
    """The Traffic Light Approach. If the fit failed, survey indices take the place of the model's estimates.

    An argument left out takes the stock's setting, and one given changes that result alone.

    >>> assessment.traffic_lights.indicators(reference_years=(2000, 2010)).table
    """

    source_tables: tuple[str, ...] = (*MODEL_TABLES, *sentences.SOURCE_TABLES)
    """The tables that can lie behind an indicator, for a ``Page`` to say which are simulated."""

    def __init__(self, assessment: DelayDifferenceStudy) -> None:
        self._assessment = assessment
        self._years = range(assessment.data.years[0], assessment.year + 1)

    def indicators(self, reference_years: tuple[int, int] | None = None) -> Lights:
        """Every indicator, coloured against the first to the last of ``reference_years``."""
        steps = TrafficSteps(self._assessment, reference_years=reference_years)
        notes = (
            sentences.period(steps),
            sentences.withholding(steps),
            sentences.assumed_fractions(steps),
            sentences.crab_coverage(steps),
        )
        trend = say(
            "{{numref}}`fig-characteristics` follows each mean through time, which shows whether a year's colour is "
            "part of a trend."
        )
        return self._lights(steps, joined([*notes, trend if len(steps.means) else ""]))

    def former_indicators(self, reference_years: tuple[int, int] | None = None) -> Lights:
        """The set used before the framework, which rests on survey indices and has an overall mean."""
        steps = TrafficSteps(self._assessment, legacy=True, legacy_reference_years=reference_years)
        return self._lights(steps, joined([sentences.period(steps), sentences.headline(steps, "overall")]))

    def characteristic(self, name: str, reference_years: tuple[int, int] | None = None) -> Analysis:
        """The indicators of ``abundance``, ``production``, ``fishing`` or ``ecosystem``. Without any, no chart."""
        if name not in CHARACTERISTICS:
            remedy = f"use one of {', '.join(CHARACTERISTICS)}"
            raise InputError(Problem(name, "there is no such characteristic", remedy))
        steps = TrafficSteps(self._assessment, reference_years=reference_years)
        rows = steps.lights[steps.lights["characteristic"] == name]
        return Analysis(
            finding=sentences.paragraph(steps, name),
            table=rows,
            chart=charts.small_multiples(rows, steps.definitions, self._years) if len(rows) else None,
        )

    def catch_rates(self, cutoffs_kg_h: Sequence[float] | None = None) -> Analysis:
        """The trawl catch rates, and the commercial area under the adopted cut-off and the other ``cutoffs_kg_h``.

        The ``table`` has the areas. Raises Unavailable without logbooks that give hours and positions.
        """
        steps = TrafficSteps(self._assessment, other_area_cutoffs_kg_h=cutoffs_kg_h)
        try:
            areas = steps.areas
        except Unavailable as lacking:
            raise Unavailable(say("it needs {lacking}", lacking=lacking)) from None
        finding = say(
            "{{numref}}`fig-catch-rates` sets the catch rates together, and the areas beside them. A change that "
            "they share is less likely to come from one fleet's habits, or from the choice of cut-off."
        )
        return Analysis(finding=finding, table=areas, chart=charts.catch_rates(steps.lights, areas))

    def screening(self, max_lead_years: int | None = None) -> Screening:
        """Each indicator's correlation with the model's series, up to ``max_lead_years`` earlier and later.

        Raises FitError if the fit failed, and Unavailable if the series are too short.
        """
        require_converged(self._assessment.fit())
        steps = TrafficSteps(self._assessment, max_lead_years=max_lead_years)
        if steps.screening.empty:
            raise Unavailable(say("no indicator overlaps the model for long enough"))
        labelled = sentences.labelled(steps, steps.screening)
        by_form = {form: charts.correlations(rows) for form, rows in labelled.groupby("form")}
        figures = listed(
            f"{{numref}}`fig-screening-{form}`" for form in ("raw", "detrended") if form in by_form
        )
        guide = say(
            "{{numref}}`tab-strongest_correlations` gives each indicator's strongest link, and every lead is drawn "
            "in {figures}. An indicator can give warning only if it leads the stock, and is more convincing if it "
            "still does so without trends.",
            figures=figures,
        )
        return Screening(
            finding=joined([sentences.chance(steps.screening), guide]),
            table=headed(
                sentences.strongest(steps), row=say("Indicator"), raw=say("Raw"), detrended=say("Detrended")
            ),
            chart=by_form.get("raw"),
            correlations=steps.screening,
            detrended_chart=by_form.get("detrended"),
        )

    def left_out(self) -> pd.DataFrame:
        """The indicators that these tables cannot give, and what each lacks."""
        return headed(
            TrafficSteps(self._assessment).absent, label=say("Indicator"), lacks=say("What it lacks")
        )

    def _lights(self, steps: TrafficSteps, finding: str) -> Lights:
        means = steps.means
        return Lights(
            finding=finding,
            table=steps.lights,
            chart=charts.colour_tables(sentences.indicator_cells(steps), self._years),
            legend=say(_KEY),
            means=means,
            means_chart=charts.means(means, sentences.TITLES, QUANTILES, self._years) if len(means) else None,
        )
