"""``assessment.fishery``: catch, effort and what the catch is made of."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from shrimp.errors import Unavailable
from shrimp.language import english, joined, own_words, say, say_count, say_for
from shrimp.survey.privacy import withhold
from shrimp_book.charts import maps
from shrimp_book.charts.lengths import length_shares_by_year
from shrimp_book.charts.series import HALF, catch_and_tac, from_columns, time_series
from shrimp_book.charts.theme import Chart, panels
from shrimp_book.formats import capitalised, decimals, fixed, literal, percent, year_ranges
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.sentences import latest
from shrimp_book.report.shared.trends import by_year
from shrimp_book.report.tables import headed, wide
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy


@dataclass(frozen=True, kw_only=True, repr=False)
class Catch(Analysis):
    sources: list[str] | None
    """The tables behind it, if they are not those of the models: for ``uses`` in ``Page.figure``."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Effort(Analysis):
    trap_hauls: pd.DataFrame
    """Traps hauled by year. ``table`` has the hours trawled."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Composition(Analysis):
    lengths_chart: Chart | None
    """Each year's length composition."""


class Fishery:
    """What the fishery took. Any value from too few licences is blank, and marked ``withheld``.

    >>> assessment.fishery.catch().table
    """

    def __init__(self, study: DelayDifferenceStudy) -> None:
        self._study, self._data, self._stock = study, study.data, study.stock

    def confidentiality(self) -> str:
        """A sentence on what is withheld."""
        rules = self._stock.settings.confidentiality
        text = say(
            "Throughout this document, a value from fewer than {count} licences is withheld.",
            count=rules.min_licences,
        )
        if rules.official_totals_exempt:
            return joined([text, say("Official totals are already published, and are shown whole.")])
        return text

    def catch(self) -> Catch:
        """Catch and total allowable catch (TAC) by calendar year."""
        history = self._data.catch_history
        is_official = history["year"].isin(self._study.official_catch["year"]).all()
        catches, has_tac = history.rename(columns={"catch_t": "estimate"}), history["tac_t"].notna().any()
        return Catch(
            finding=latest(say_for("singular", "the catch"), catches, is_exact=True),
            table=history,
            chart=catch_and_tac(history),
            legend=say("Black marks are the total allowable catch.") if has_tac else "",
            sources=["catch_history"] if is_official else None,
        )

    def sectors(self) -> pd.DataFrame:
        """TAC and catch by sector, in tonnes."""
        return sectors(self._data.fishery.sectors())

    def vessels(self) -> Analysis:
        """Active vessels and licences by fleet."""
        counts = self._stock.tables["licences"]
        active = wide(counts, "year", "fleet", "active_vessels").set_index("year").rename(columns=own_words)
        chart = time_series(from_columns(active), say("Active vessels"), height=150)
        total = active.dropna().sum(axis=1).rename("estimate").reset_index()
        return Analysis(
            finding=beside_peak(say("the number of active vessels"), total),
            table=licences(counts),
            chart=chart,
        )

    def reconciliation(self) -> Analysis:
        """The logbooks against the official totals."""
        table = headed(
            self._data.fishery.reconciliation(),
            year=say("Year"),
            logbook_t=(say("Logbooks (t)"), decimals(0)),
            official_t=say("Official (t)"),
            difference_pct=(say("Difference (%)"), decimals(1)),
            unplaced_pct=(say("Without a position (%)"), decimals(1)),
        )
        is_scaled = self._stock.settings.fishery.scale_to_official
        return Analysis(finding=reconciliation(table, is_scaled), table=table)

    def by_survey_year(self) -> Analysis:
        """The catch from each survey to the next. The chart divides it among the strata."""
        public = self._study.public_catch
        lines = {
            say("Stratum {name}", name=name): withhold(catch_t, catch_t.index[catch_t.isna()])
            for name, catch_t in public.by_stratum.items()
        }
        return Analysis(
            finding=joined([catch_basis(self._study), main_stratum(public.by_stratum)]),
            table=public.total.reset_index().assign(withheld=public.total.isna().to_numpy()),
            chart=time_series(lines, say("Catch (t)"), height=170),
        )

    def effort(self) -> Effort:
        """Hours trawled and traps hauled, from the logbooks."""
        hours, hauls = self._data.fishery.trawl_hours(), self._data.fishery.trap_hauls()
        efforts = {say("Hours trawled"): hours, say("Traps hauled"): hauls}
        charts = [time_series(values, title, width=HALF, height=140) for title, values in efforts.items()]
        finding = beside_peak(say("the number of hours trawled"), hours)
        return Effort(finding=finding, table=hours, trap_hauls=hauls, chart=panels(charts))

    def effort_map(self) -> Analysis:
        """Hours at towing speed in each one-minute cell, from vessel monitoring."""
        cells, settings = self._data.fishery.vms_effort(), self._stock.settings
        minimum, (slow, fast) = settings.confidentiality.min_licences, settings.fishery.towing_knots
        if cells.empty:
            raise Unavailable(say("no one-minute cell was fished by {count} licences or more", count=minimum))
        legend = say(
            "Towing is a speed of {slow:g} to {fast:g} knots, in {years}. Cells fished by fewer than {count} "
            "licences are withheld.",
            slow=slow,
            fast=fast,
            years=year_ranges(self._stock.tables["vms"]["year"].unique()),
            count=minimum,
        )
        chart = maps.effort_map(self._stock.polygons, cells, say("Hours"))
        hours = cells["hours"].sort_values(ascending=False)
        busiest = (hours.cumsum() - hours < hours.sum() / 2).mean()
        finding = say("Half of the hours shown were towed in {share} of the cells.", share=percent(busiest))
        return Analysis(finding=finding, table=cells, chart=chart, legend=legend)

    def port_sampling(self) -> pd.DataFrame:
        """Port samples by gear and stratum, and the shrimp measured in them."""
        return self._data.fishery.port_coverage()

    def composition(self) -> Composition:
        """The mean length of the trawl catch, its share of spawners, and its lengths by year."""
        table, lengths = self._data.fishery.catch_composition(), self._data.fishery.catch_lengths
        titles = {"mean_mm": say("Mean length (mm)"), "spawners_pct": say("Spawners (% of numbers)")}
        panel = partial(time_series, zero=False, width=HALF, height=130)
        charts = [panel(table.rename(columns={name: "estimate"}), title) for name, title in titles.items()]
        means = table.rename(columns={"mean_mm": "estimate"})
        return Composition(
            finding=joined(
                [
                    latest(say("the mean carapace length in the catch"), means, " mm", is_exact=True),
                    _sharpest_peak(lengths),
                ]
            ),
            table=table,
            chart=panels(charts),
            lengths_chart=length_shares_by_year(lengths, "number", self._data.fishery.withheld_port_years)
            if len(lengths)
            else None,
        )

    def observer_coverage(self) -> pd.DataFrame:
        """Trips and sets observed by year, with their share of the catch and their bycatch."""
        return headed(
            self._data.fishery.observer_coverage(self._data.catch_history.set_index("year")["catch_t"]),
            year=say("Year"),
            trips=say("Trips"),
            sets=say("Sets"),
            coverage_pct=(say("Catch observed (%)"), decimals(1)),
            bycatch_pct=(say("Bycatch (%)"), decimals(2)),
        )

    def bycatch(self) -> Analysis:
        """Each bycatch species' share of the weight that observers recorded."""
        table = self._data.fishery.bycatch()
        if table.empty:
            raise Unavailable(say("observers recorded none in the years that may be shown"))
        return Analysis(
            finding=say(
                "Bycatch was {share} of the weight that observers recorded, and {species} was the largest part of it.",
                share=percent(table["share_pct"].sum() / 100, 1),
                species=literal(own_words(table["species"].iloc[0])),
            ),
            table=headed(
                table,
                species=(say("Species"), own_words),
                weight_kg=say("Weight (kg)"),
                share_pct=(say("Share of all weight (%)"), decimals(2)),
            ),
        )


def beside_peak(subject: str, series: pd.DataFrame) -> str:
    """The last ``estimate`` that may be shown, against the highest. The ``subject`` is singular."""
    values = by_year(series)
    if values.nunique() < 2:
        return ""
    last = {"subject": capitalised(subject), "value": fixed(values.iloc[-1]), "year": values.index[-1]}
    if values.iloc[-1] == values.max():
        return say("{subject} was {value} in {year}, which is the highest shown.", **last)
    peak = {"most": fixed(values.max()), "peak": values.idxmax()}
    return say("{subject} was {value} in {year}, against {most} at its peak in {peak}.", **last, **peak)


def main_stratum(catch_t: pd.DataFrame) -> str:
    """``catch_t`` is years by strata. Years with a withheld value are left out, so that none can be worked back."""
    recent = catch_t.dropna().loc[lambda rows: rows.sum(axis=1) > 0].tail(5)
    if recent.empty or recent.shape[1] < 2:
        return ""
    shares = recent.sum() / recent.to_numpy().sum()
    return say(
        "In {years}, stratum {name} gave the most catch: {share} of the total.",
        years=year_ranges(recent.index),
        name=literal(shares.idxmax()),
        share=percent(shares.max()),
    )


def catch_basis(study: DelayDifferenceStudy) -> str:
    """Which kind of year the catches are in, and how they were placed."""
    stock, landings = study.stock, study.data.landings
    years = places = ""
    if not (stock.has("catch_history") or stock.has("logbooks")):
        years = say(
            "No calendar-year catches were supplied, so exploitation rates use catches by survey year."
        )
    elif study.data.catch_source == "catch_history":
        years = say(
            "No catches by survey year were supplied, so each calendar year's catch is taken to follow its survey."
        )
    if study.data.has_knots and "knot" not in landings:
        places = say(
            "Landings are known only {scale}, so SEAM spreads them over knots in proportion to survey biomass in "
            "that year and those around it.",
            scale=say("by stratum") if "stratum" in landings else say("by year"),
        )
    return joined([years, places])


def reconciliation(table: pd.DataFrame, scaled: bool) -> str:
    compared = table.dropna(subset="difference_pct")
    if compared.empty:
        return say("There are no official totals to compare the logbooks with.")
    if apart := year_ranges(compared["year"][compared["difference_pct"].abs() > 5]):
        text = say("The logbooks differ from the official totals by more than 5% in {years}.", years=apart)
    else:
        text = say_count(
            "The logbooks are within 5% of the official totals in the one year that has both.",
            "The logbooks are within 5% of the official totals in each of the {count} years that have both.",
            len(compared),
        )
    if scaled:
        return joined([text, say("The models use them scaled to those totals.")])
    return joined([text, say("The models use them as they stand.")])


def sectors(table: pd.DataFrame) -> pd.DataFrame:
    """A column for each sector's TAC and catch, and for its catch in each area."""
    withheld = table.groupby("year")["withheld"].any()
    table = table.reindex(columns=["year", "sector", "area", "tac_t", "catch_t"])
    places = [
        joined((own_words(str(name)) for name in names if pd.notna(name)), ", ")
        for names in zip(table["sector"], table["area"], strict=True)
    ]
    long = pd.concat(
        table.assign(column=[say(heading, sector=place) for place in places], tonnes=table[name])
        for name, heading in (("tac_t", english("{sector} TAC")), ("catch_t", english("{sector} catch")))
    )
    shown = wide(long.sort_values("sector", kind="stable"), "year", "column", "tonnes")
    return shown.dropna(axis=1, how="all").join(withheld, on="year")


def licences(table: pd.DataFrame) -> pd.DataFrame:
    """Years by fleets, each cell as 'active vessels (licences)'."""
    issued = table.get("licences", pd.Series(np.nan, table.index)).map(" ({:.0f})".format, na_action="ignore")
    cells = table["active_vessels"].astype(str) + issued.astype("str").fillna("")
    return wide(table.assign(fleet=table["fleet"].map(own_words), cell=cells), "year", "fleet", "cell")


def _sharpest_peak(lengths: pd.DataFrame) -> str:
    """A strong year class gathers the catch in a few sizes."""
    if lengths.empty or lengths["year"].nunique() < 3:
        return ""
    numbers = lengths.groupby(["year", lengths["carapace_mm"].round()])["number"].sum()
    peaks = (numbers / numbers.groupby("year").transform("sum")).groupby("year").max()
    if not peaks.max() > 1.3 * peaks.median():
        return say(
            "No year's lengths have a much sharper peak than usual, as one strong year class would give."
        )
    return say(
        "The lengths peak most sharply in {year}, when one millimetre held {share} of the catch, against a usual "
        "{usual}.",
        year=peaks.idxmax(),
        share=percent(peaks.max()),
        usual=percent(peaks.median()),
    )
