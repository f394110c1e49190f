"""From the last assessment to this one, a step at a time."""

from itertools import pairwise
from pathlib import Path
from typing import Any

import pandas as pd

from shrimp.advice import status
from shrimp.errors import FitError, InputError
from shrimp.language import english, joined, listed, own_words, say, say_for
from shrimp_book.charts.series import time_series
from shrimp_book.formats import decimals, literal, probability, year_ranges
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.delay_difference.fishery import Fishery
from shrimp_book.report.delay_difference.growth import growth_table
from shrimp_book.report.delay_difference.survey import Survey
from shrimp_book.report.shared.revisions import Published, revisions
from shrimp_book.report.shared.sentences import change
from shrimp_book.report.shared.status_sentences import NOUNS
from shrimp_book.report.tables import headed
from shrimp_book.stock.snapshot import reading_once
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy
from shrimp_book.studies.previous import read_summary

COLUMNS = ["step", "year", "status_quantity", "biomass_t", "status_value", "lrp", "p_above_lrp"]
_PUBLISHED, _RUN_AGAIN = english("Last assessment, as published"), english("Last assessment, run again")
_REVISED, _NEW_DATA = english("Revised data and settings"), english("New data added")
_CURRENT = english("This assessment")


class Bridge:
    """``previous`` is the folder of an earlier build. Without it, last year is assessed again from today's tables.

    ``earlier`` is that re-run, or None if it gives no advice, and ``obstacle`` then says why.
    """

    def __init__(self, study: DelayDifferenceStudy, previous: str | Path | None = None) -> None:
        self.study = study
        self.published = read_summary(previous, study.settings.name, study.year) if previous else None
        self.year = self.published["year"] if self.published else study.year - 1
        self.earlier: DelayDifferenceStudy | None = None
        self.obstacle = ""
        self._previous = previous
        self._inputs: list[Published] = []
        try:
            earlier = study.as_of(self.year)
            if previous:
                self._inputs = _yearly_inputs(earlier, study)
            if earlier.gives_advice:
                earlier.status()
                self.earlier = earlier
            else:
                refusal = say("{model} failed its checks, so it gives no advice.", model=earlier.fit().label)
                self.obstacle = joined([refusal, *(check.message for check in earlier.fit().failures)])
        except (InputError, FitError) as error:
            self.obstacle = own_words(str(error))  # an error has no French, so it is marked as English

    def revisions(self) -> list[str]:
        """Which years, files and settings differ from the earlier build's, if one was given."""
        return revisions(self.study.stock, self._previous, self._inputs) if self._previous else []

    def steps(self) -> pd.DataFrame:
        """A row for each step that gave an estimate. All but the last are of the earlier year's stock."""
        rows: list[dict[str, Any]] = []
        if self.published and self.published["lrp"]:
            rows.append(self.published | {"step": _PUBLISHED})
        if self.earlier:
            step = _REVISED if self.published else _RUN_AGAIN
            rows.append(self.earlier.estimates() | {"step": step})
        if self.study.gives_advice:
            rows += self._in_hindsight()
            rows.append(self.study.estimates() | {"step": _CURRENT})
        table = pd.DataFrame(rows, columns=COLUMNS)
        return table.assign(times_lrp=table["status_value"] / table["lrp"])

    def _in_hindsight(self) -> list[dict[str, Any]]:
        study = self.study
        series = study.series(study.status_quantity)
        if self.year not in series["year"].to_numpy():
            return []
        then = status.stock_status(series, *study.judged(), study.settings.advice.lrp, None, self.year)
        biomass_t = study.series("biomass_t").set_index("year").loc[self.year, "estimate"]
        values = (_NEW_DATA, self.year, then.quantity, biomass_t, then.value, then.lrp, then.p_above_lrp)
        return [dict(zip(COLUMNS, values, strict=True))]


def _yearly_inputs(earlier: DelayDifferenceStudy, current: DelayDifferenceStudy) -> list[Published]:
    """What the models are given, as the chapters export it. What either year withholds is withheld."""

    def private(table: pd.DataFrame, today: pd.DataFrame) -> pd.DataFrame:
        hidden = today.loc[today["withheld"], "year"]
        return table.assign(withheld=table["withheld"] | table["year"].isin(hidden))

    catch = private(Fishery(earlier).catch().table, Fishery(current).catch().table)
    removed = private(Fishery(earlier).by_survey_year().table, Fishery(current).by_survey_year().table)
    index = Survey(earlier).estimates().table
    growth = growth_table(earlier)
    rates = {
        "g": say_for("with its article", "growth"),
        "g_recruits": say_for("with its article", "recruits' growth"),
    }
    surveyed = {
        "Biomass": say_for("with its article", "survey biomass"),
        "Spawning stock biomass": say_for("with its article", "survey spawning stock biomass"),
        "Recruit biomass": say_for("with its article", "survey recruit biomass"),
    }
    tac = catch.drop(columns="withheld")
    between, quantities = say_for("with its article", "catch between surveys"), index["quantity"].unique()
    return [
        Published(say_for("with its article", "catch by calendar year"), "catch_history", "catch_t", catch),
        Published(between, "catch_by_survey_year", "catch_t", removed),
        Published(say_for("with its article", "total allowable catch"), "catch_history", "tac_t", tac),
        *(Published(surveyed[name], "index", "estimate", index, "quantity", name) for name in quantities),
        *(Published(noun, "growth", rate, growth, "stratum", unit="") for rate, noun in rates.items()),
    ]


def bridge_sentences(bridge: Bridge, steps: pd.DataFrame) -> str:
    """What each step did to the one before, and what was revised."""
    notes = []
    if not bridge.published:
        notes.append(
            say("The last assessment's results were not supplied, so revisions to old data cannot be seen.")
        )
    elif not bridge.published["lrp"]:
        notes.append(say("The assessment of {year} gave no advice.", year=bridge.year))
    if bridge.obstacle:
        why = literal(bridge.obstacle)
        notes.append(say("Today's tables give no advice for {year}: {why}", year=bridge.year, why=why))
    notes += [_step(bridge, before, after) for (_, before), (_, after) in pairwise(steps.iterrows())]
    revised = "\n".join(f"- {note}" for note in bridge.revisions())
    opening = say("Compared with what went into the assessment of {year}:", year=bridge.year)
    return "\n\n".join([joined(notes), *([opening, revised] if revised else [])])


def _step(bridge: Bridge, before: pd.Series, after: pd.Series) -> str:
    subject = say("the estimate of biomass in {year}", year=bridge.year)
    if after["step"] == _CURRENT:
        subject = say_for("with its article", "biomass")
    changes = change(subject, before["biomass_t"], after["biomass_t"])
    if before["status_quantity"] != after["status_quantity"]:
        changes = say("{change}, and status came to be judged on another quantity", change=changes)
    elif abs(after["lrp"] / before["lrp"] - 1) >= 0.005:
        limit = change(say("the LRP"), before["lrp"], after["lrp"])
        changes = say("{first}, and {second}", first=changes, second=limit)
    sentences = {
        _REVISED: say("With the revisions, {changes}.", changes=changes),
        _NEW_DATA: say("With the new data, {changes}.", changes=changes),
        _CURRENT: say(
            "From {then} to {now}, {changes}.", then=bridge.year, now=bridge.study.year, changes=changes
        ),
    }
    crossing = ""
    if (before["times_lrp"] > 1) != (is_above := after["times_lrp"] > 1):
        above = say("**This step takes the stock above the LRP**.")
        crossing = above if is_above else say("**This step takes the stock below the LRP**.")
    return joined([sentences[after["step"]], crossing])


@reading_once()
def bridge_analysis(study: DelayDifferenceStudy, previous: str | Path | None) -> Analysis:
    bridge = Bridge(study, previous)
    steps = bridge.steps()
    nouns = [NOUNS.get(name, say("another quantity")) for name in steps["status_quantity"].unique()]
    table = headed(
        steps,
        step=say("Step"),
        year=say("Stock in"),
        biomass_t=say("Biomass (t)"),
        status_value=say("Status: {quantity} (t)", quantity=listed(nouns, "or")),
        lrp=say("LRP (t)"),
        times_lrp=(say("Times the LRP"), decimals(2)),
        p_above_lrp=(say_for("the LRP", "Chance above"), probability),
    )
    chart, finding = None, bridge_sentences(bridge, steps)
    if bridge.earlier:
        both = (study, bridge.earlier)
        lines = {say("Data to {year}", year=one.year): one.series("biomass_t") for one in both}
        chart = time_series(lines, say("Biomass (t)"), height=170)
        finding = joined([finding, history_moved(*lines.values())], "\n\n")
    return Analysis(finding=finding, table=table, chart=chart)


def history_moved(now: pd.DataFrame, before: pd.DataFrame) -> str:
    """How far back the new data reach: the years whose biomass they move by 5% or more."""
    ratio = (now.set_index("year")["estimate"] / before.set_index("year")["estimate"]).dropna()
    if years := year_ranges(ratio.index[(ratio - 1).abs() >= 0.05]):
        return say("The new data move the estimate of biomass by 5% or more in {years}.", years=years)
    return say("The new data move no earlier year's estimate of biomass by as much as 5%.")
