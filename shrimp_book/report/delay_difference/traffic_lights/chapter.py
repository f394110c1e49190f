"""``assessment.traffic_lights``: what its chapter calls."""

from collections.abc import Sequence

import pandas as pd

from shrimp.delay_difference.traffic_lights import Scores
from shrimp.errors import InputError, Problem
from shrimp.inference.result import require_converged
from shrimp.language import say
from shrimp_book.report.analysis import Analyses, Analysis
from shrimp_book.report.delay_difference.traffic_lights import catch_rates, lights, screening
from shrimp_book.report.page import MODEL_TABLES
from shrimp_book.report.tables import headed
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy
from shrimp_book.studies.delay_difference.traffic_lights.catalogue import CHARACTERISTICS
from shrimp_book.studies.delay_difference.traffic_lights_steps import TrafficSteps


class TrafficLights(Analyses[DelayDifferenceStudy]):
    """The Traffic Light Approach. If the fit failed, survey indices take the place of the model's estimates.

    An argument left out takes the stock's setting, and one given changes that result alone. ``of`` is a result of
    ``delay_difference.traffic_lights.score``, to present in place of the usual one.

    >>> assessment.traffic_lights.indicators(reference_years=(2000, 2010)).table
    """

    source_tables: tuple[str, ...] = (*MODEL_TABLES, *lights.SOURCE_TABLES)
    """The tables that can lie behind an indicator, for a ``Page`` to say which are simulated."""

    def values(self) -> pd.DataFrame:
        """Each indicator's ``estimate`` by year, blank if it is withheld, with its characteristic and direction."""
        return TrafficSteps(self._study).values

    def indicators(
        self, reference_years: tuple[int, int] | None = None, *, of: Scores | None = None
    ) -> lights.Lights:
        """Every indicator, coloured against the first to the last of ``reference_years``."""
        return lights.presented(TrafficSteps(self._study, of=of, reference_years=reference_years))

    def former_indicators(self, reference_years: tuple[int, int] | None = None) -> lights.Lights:
        """The set used before the framework, which rests on survey indices and has an overall mean."""
        steps = TrafficSteps(self._study, legacy=True, legacy_reference_years=reference_years)
        return lights.presented(steps)

    def characteristic(
        self, name: str, reference_years: tuple[int, int] | None = None, *, of: Scores | None = None
    ) -> Analysis:
        """The indicators of ``abundance``, ``production``, ``fishing`` or ``ecosystem``. Without any, no chart."""
        if name not in CHARACTERISTICS:
            remedy = f"use one of {', '.join(CHARACTERISTICS)}"
            raise InputError(Problem(name, "there is no such characteristic", remedy))
        steps = TrafficSteps(self._study, of=of, reference_years=reference_years)
        return lights.of_characteristic(steps, name)

    def catch_rates(self, cutoffs_kg_h: Sequence[float] | None = None) -> Analysis:
        """The trawl catch rates, and the commercial area under the adopted cut-off and the other ``cutoffs_kg_h``.

        The ``table`` has the areas. Raises Unavailable without logbooks that give hours and positions.
        """
        return catch_rates.presented(TrafficSteps(self._study, other_area_cutoffs_kg_h=cutoffs_kg_h))

    def screening(self, max_lead_years: int | None = None) -> screening.Screening:
        """Each indicator's correlation with the model's series, up to ``max_lead_years`` earlier and later.

        Raises FitError if the fit failed, and Unavailable if the series are too short.
        """
        require_converged(self._study.fit())
        return screening.presented(TrafficSteps(self._study, max_lead_years=max_lead_years))

    def left_out(self) -> pd.DataFrame:
        """The indicators that these tables cannot give, and what each lacks."""
        return headed(TrafficSteps(self._study).absent, label=say("Indicator"), lacks=say("What it lacks"))
