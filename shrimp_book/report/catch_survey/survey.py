"""The catch and the survey's indices in numbers, as a chapter shows them."""

from functools import partial

import numpy as np
import pandas as pd

from shrimp.catch_survey.numbers import expanded_trips, numbers_at_length, share_kept, spawning_indices
from shrimp.errors import Unavailable
from shrimp.language import english, joined, say, say_count, say_for
from shrimp.survey.growth import GrowthCurve
from shrimp_book.charts.lengths import length_shares_by_year
from shrimp_book.charts.scatter_plots import scatter, year_scatter
from shrimp_book.charts.series import HALF, from_columns, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import fixed, number, percent
from shrimp_book.report.analysis import Analyses, Analysis
from shrimp_book.report.shared.sentences import latest
from shrimp_book.report.tables import headed
from shrimp_book.studies.catch_survey.study import CatchSurveyStudy

_panel = partial(time_series, width=HALF, height=140)

_FEWEST_YEARS = 5
_MILLION_A_TOW = english("million a tow")


class Survey(Analyses[CatchSurveyStudy]):
    """How the inputs were derived from landings and lengths. Raises Unavailable for a table that the folder lacks.

    >>> Assessment("gulf-of-maine").survey.indices()
    """

    def catch(self) -> Analysis:
        """The catch in millions, by year, state and month. The chart has yearly totals, and any effort."""
        if (table := self._study.data.landings).empty:
            raise Unavailable(say("the folder has no monthly landings"))
        yearly = table.groupby("year")["catch_millions"].sum().reset_index(name="estimate")
        charts = [_panel(yearly, say("Catch (millions)"))]
        if len(effort := self.effort()):
            charts.append(_panel(effort.rename(columns={"trips": "estimate"}), say_for("fishing", "Trips")))
        return Analysis(finding=landings(table), table=table, chart=panels(charts))

    def effort(self) -> pd.DataFrame:
        """Trips and the catch per trip by year, with no rows if vessels' reports were not supplied."""
        if not self._study.data.has_effort:
            return pd.DataFrame(columns=["year", "trips", "kg_per_trip"])
        table = expanded_trips(self._study.data.landings)
        return headed(
            table, year=say("Year"), trips=say_for("fishing", "Trips"), kg_per_trip=say("Catch per trip (kg)")
        )

    def indices(self) -> Analysis:
        """By year, the stratified means of all shrimp and the indices of recruits and post-recruits."""
        study, data = self._study, self._study.data
        if data.survey.empty:
            raise Unavailable(say("the folder has no survey catches at length"))
        by_year = data.survey.set_index("year")
        means = by_year[["arithmetic", "geometric"]].set_axis([say("Arithmetic"), say("Geometric")], axis=1)
        groups = by_year[["recruit_index", "postrecruit_index"]].set_axis(
            [say("Recruits"), say("Post-recruits")], axis=1
        )
        charts = [
            _panel(from_columns(means), say("All shrimp per tow")),
            _panel(from_columns(groups), say("Index")),
        ]
        legend = ""
        if study.stock.has("paired_tows"):
            x, y = ("carapace_mm", say("Carapace length (mm)")), ("retained", say("Share kept"))
            charts.append(scatter(data.retention, x, y, ogive(study), height=140))
            legend = say("The last panel shows the paired tows (points) and the selectivity curve.")
        return Analysis(finding=selectivity(study), table=data.survey, chart=panels(charts), legend=legend)

    def catch_rate(self) -> Analysis:
        """The catch per trip, and how well it has followed the survey before each season."""
        if (effort := self.effort()).empty:
            raise Unavailable(say("the folder has no trip reports"))
        rates = effort.rename(columns={"kg_per_trip": "estimate"})
        finding = latest(say("the catch per trip"), rates, " kg")
        charts = [_panel(rates, say("Catch per trip (kg)"))]
        if "csa" in self._study.models:
            both = effort.merge(self._study.data.catch_survey, on="year")
            if len(both) >= _FEWEST_YEARS:
                r = both["kg_per_trip"].corr(both["postrecruit_index"])
                link = say("Its correlation with the survey's post-recruits is {r}.", r=fixed(r, 2))
                finding = joined([finding, link])
                x = ("postrecruit_index", say("Post-recruit index"))
                y = ("kg_per_trip", say("Catch per trip (kg)"))
                charts.append(year_scatter(both, x, y, zero=True, height=140))
        return Analysis(finding=finding, table=effort, chart=panels(charts))

    def lengths(self) -> Analysis:
        """The survey's mean number per tow, by year and length."""
        stock = self._study.stock
        if not stock.has("survey_catches"):
            raise Unavailable(say("the folder has no survey catches at length"))
        numbers = numbers_at_length(stock.tables["survey_catches"], stock.areas_km2)
        return _composition(numbers, say("the survey"))

    def catch_lengths(self) -> Analysis:
        """The commercial catch's numbers, by year and length."""
        if not self._study.stock.has("catch_lengths"):
            raise Unavailable(say("the folder has no catch at length"))
        source = say_for("the shrimp that were caught", "the catch")
        return _composition(self._study.stock.tables["catch_lengths"], source)

    def spawners(self) -> Analysis:
        """The survey's indices of spawning stock biomass (SSB) and of eggs, per tow."""
        stock, data, settings = self._study.stock, self._study.data, self._study.settings
        if data.survey.empty or data.life_history.empty:
            raise Unavailable(say("it needs the survey's catches at length, and a life history"))
        growth = GrowthCurve(**dict(settings.biology.von_bertalanffy or {}))
        design = stock.areas_km2, settings.survey.min_coverage
        table = spawning_indices(stock.tables["survey_catches"], data.life_history, growth, *design)
        ssb, eggs = (table.rename(columns={name: "estimate"}) for name in ("ssb_kg", "eggs_millions"))
        trends = [
            latest(say("the index of SSB"), ssb, " kg a tow"),
            latest(say("the egg index"), eggs, f" {_MILLION_A_TOW}"),
        ]
        charts = [_panel(ssb, say("SSB (kg per tow)")), _panel(eggs, say("Eggs (millions per tow)"))]
        return Analysis(finding=joined(trends), table=table, chart=panels(charts))


def landings(table: pd.DataFrame) -> str:
    share = table["catch_t"][table["modelled"]].sum() / table["catch_t"].sum()
    return say_count(
        "Mean weights were modelled for {modelled} of {count:,} cell, which hold {share} of the landings.",
        "Mean weights were modelled for {modelled} of {count:,} cells, which hold {share} of the landings.",
        len(table),
        modelled=table["modelled"].sum(),
        share=percent(share, 1),
    )


def selectivity(study: CatchSurveyStudy) -> str:
    (a, b), options = study.data.selectivity, study.settings.inputs
    half = english("The codend keeps half of the shrimp at {length:.1f} mm, from the paired tows.")
    if options.selectivity:
        half = english("The codend keeps half of the shrimp at {length:.1f} mm, as supplied for this stock.")
    half = say(half, length=-b / a)
    if options.survey_mean == "geometric":
        return joined([half, say("The indices use the geometric mean.")])
    return joined([half, say("The indices use the arithmetic mean.")])


def ogive(study: CatchSurveyStudy) -> pd.DataFrame:
    seen = study.data.retention["carapace_mm"]
    length_mm = np.linspace(seen.min(), seen.max(), 50)
    return pd.DataFrame({"carapace_mm": length_mm, "retained": share_kept(length_mm, study.data.selectivity)})


def _composition(table: pd.DataFrame, source: str) -> Analysis:
    totals = table.assign(mm=table["number"] * table["carapace_mm"]).groupby("year")[["mm", "number"]].sum()
    means_mm = (totals["mm"] / totals["number"]).dropna()
    finding = say(
        "The mean carapace length in {source} was {mean} mm in {year}, and has ranged from {least} to "
        "{most} mm.",
        source=source,
        mean=number(means_mm.iloc[-1]),
        year=means_mm.index[-1],
        least=number(means_mm.min()),
        most=number(means_mm.max()),
    )
    return Analysis(finding=finding, table=table, chart=length_shares_by_year(table, "number"))
