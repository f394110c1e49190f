"""From the last assessment to this one, a step at a time."""

from __future__ import annotations

from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from shrimp.advice import status
from shrimp.advice.previous import read_summary
from shrimp.charts.series import time_series
from shrimp.errors import FitError, InputError
from shrimp.page.analysis import Analysis
from shrimp.page.formats import decimals, literal, probability
from shrimp.page.revisions import Published, revisions
from shrimp.page.sentences import change
from shrimp.page.status_sentences import NOUNS
from shrimp.page.tables import headed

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
        self._previous = previous
        self._inputs: list[Published] = []
        try:
            earlier = type(assessment)(assessment.source, self.year)
            if previous:
                self._inputs = _yearly_inputs(earlier, assessment)
            earlier.status()
            self.earlier = earlier
        except (InputError, FitError) as error:
            self.obstacle = str(error)

    def revisions(self) -> list[str]:
        """Which years, files and settings differ from the earlier build's, if one was given."""
        return revisions(self.assessment.stock, self._previous, self._inputs) if self._previous else []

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


def _yearly_inputs(earlier: DelayDifference, current: DelayDifference) -> list[Published]:
    """What the models are given, as the chapters export it. What either year withholds is withheld."""

    def private(table: pd.DataFrame, today: pd.DataFrame) -> pd.DataFrame:
        return table.assign(
            withheld=table["withheld"] | table["year"].isin(today.loc[today["withheld"], "year"])
        )

    catch = private(earlier.fishery.catch().table, current.fishery.catch().table)
    removed = private(earlier.fishery.by_survey_year().table, current.fishery.by_survey_year().table)
    index = earlier.survey.estimates().table
    growth = pd.concat(earlier.data.growth_by_stratum, names=["stratum", "year"]).reset_index()
    return [
        Published("catch by calendar year", "catch_history", "catch_t", catch),
        Published("catch between surveys", "catch_by_survey_year", "catch_t", removed),
        Published("total allowable catch", "catch_history", "tac_t", catch.drop(columns="withheld")),
        *(
            Published(f"survey {name.lower()}", "index", "estimate", index, "quantity", name)
            for name in index["quantity"].unique()
        ),
        Published("growth", "growth", "g", growth, "stratum", unit=""),
        Published("recruits' growth", "growth", "g_recruits", growth, "stratum", unit=""),
    ]


def bridge_sentences(bridge: Bridge, steps: pd.DataFrame) -> str:
    """What each step did to the one before, and what was revised."""
    notes = []
    if not bridge.published:
        notes.append(
            "The last assessment's results were not supplied, so revisions to old data cannot be seen."
        )
    elif not bridge.published["lrp"]:
        notes.append(f"The assessment of {bridge.year} gave no advice.")
    if bridge.obstacle:
        notes.append(f"Today's tables give no advice for {bridge.year}: {literal(bridge.obstacle)}")
    openings = {
        "Revised data and settings": f"With the revisions, the estimate of biomass in {bridge.year}",
        "New data added": f"With the new data, the estimate of biomass in {bridge.year}",
        "This assessment": f"From {bridge.year} to {bridge.assessment.year}, biomass",
    }
    for (_, before), (_, after) in pairwise(steps.iterrows()):
        note = change(openings[after["step"]], before["biomass_t"], after["biomass_t"])
        if before["status_quantity"] != after["status_quantity"]:
            note += ", and status came to be judged on another quantity"
        elif after["lrp"] != before["lrp"]:
            note += f", and {change('the LRP', before['lrp'], after['lrp'])}"
        if (before["times_lrp"] > 1) != (after["times_lrp"] > 1):
            note += (
                f". **This step takes the stock {'above' if after['times_lrp'] > 1 else 'below'} the LRP**"
            )
        notes.append(f"{note}.")
    revised = "\n".join(f"- {note}" for note in bridge.revisions())
    opening = f"Compared with what went into the assessment of {bridge.year}:"
    return "\n\n".join([" ".join(notes), *([opening, revised] if revised else [])])


def bridge_analysis(assessment: DelayDifference, previous: str | Path | None) -> Analysis:
    bridge = Bridge(assessment, previous)
    steps = bridge.steps()
    judged = " or ".join(NOUNS.get(name, "another quantity") for name in steps["status_quantity"].unique())
    table = headed(
        steps,
        step="Step",
        year="Stock in",
        biomass_t="Biomass (t)",
        status_value=f"Status: {judged} (t)",
        lrp="LRP (t)",
        times_lrp=("Times the LRP", decimals(2)),
        p_above_lrp=("Chance above", probability),
    )
    chart = None
    if bridge.earlier:
        lines = {f"Data to {one.year}": one.series("biomass_t") for one in (assessment, bridge.earlier)}
        chart = time_series(lines, "Biomass (t)", height=170)
    return Analysis(finding=bridge_sentences(bridge, steps), table=table, chart=chart)
