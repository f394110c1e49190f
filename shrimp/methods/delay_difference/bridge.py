"""From the last assessment to this one, a step at a time."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from shrimp.advice import status
from shrimp.advice.previous import read_summary
from shrimp.errors import FitError, InputError

if TYPE_CHECKING:
    from shrimp.methods.delay_difference.assessment import DelayDifference


COLUMNS = ["step", "year", "status_quantity", "biomass_t", "status_value", "lrp", "p_above_lrp"]


class Bridge:
    """``previous`` is the folder of an earlier build. Without it, last year is assessed again from today's tables.

    ``earlier`` is that re-run, or None if it gives no advice, and ``obstacle`` then says why.
    """

    def __init__(self, assessment: DelayDifference, previous: str | Path | None = None) -> None:
        self.assessment = assessment
        self.published = (
            read_summary(previous, assessment.settings.name, assessment.year) if previous else None
        )
        self.year = self.published["year"] if self.published else assessment.year - 1
        self.earlier: DelayDifference | None = None
        self.obstacle = ""
        try:
            earlier = type(assessment)(assessment.source, self.year)
            earlier.status()
            self.earlier = earlier
        except (InputError, FitError) as error:
            self.obstacle = str(error)

    def steps(self) -> pd.DataFrame:
        """A row for each step that gave an estimate. All but the last are of the earlier year's stock."""
        rows: list[dict[str, Any]] = []
        if self.published and self.published["lrp"]:
            rows.append(self.published | {"step": "Last assessment, as published"})
        if self.earlier:
            step = "Revised data and settings" if self.published else "Last assessment, run again"
            rows.append(self.earlier.estimates() | {"step": step})
        if self.assessment.gives_advice:
            rows += self._in_hindsight()
            rows.append(self.assessment.estimates() | {"step": "This assessment"})
        table = pd.DataFrame(rows, columns=COLUMNS)
        return table.assign(times_lrp=table["status_value"] / table["lrp"])

    def _in_hindsight(self) -> list[dict[str, Any]]:
        assessment = self.assessment
        series = assessment.series(assessment.status_quantity)
        if self.year not in series["year"].to_numpy():
            return []
        then = status.stock_status(
            series, *assessment.judged(), assessment.settings.advice.lrp, None, self.year
        )
        biomass_t = assessment.series("biomass_t").set_index("year").loc[self.year, "estimate"]
        values = (
            "New data added",
            self.year,
            then.quantity,
            biomass_t,
            then.value,
            then.lrp,
            then.p_above_lrp,
        )
        return [dict(zip(COLUMNS, values, strict=True))]
