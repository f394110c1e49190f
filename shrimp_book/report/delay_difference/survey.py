"""``assessment.survey``: what the survey says by itself, before any model."""

import re
from typing import Literal

import numpy as np
import pandas as pd

from shrimp.delay_difference.survey_groups import STAGE_GROUPS, numbers_by_group
from shrimp.errors import Unavailable, unknown_quantity
from shrimp.inference.regression import gear_regressions
from shrimp.language import english, joined, own_words, say, say_count, say_for, translated
from shrimp_book.charts import maps
from shrimp_book.charts.lengths import length_shares_by_year, stages_at_length
from shrimp_book.charts.scatter_plots import scatter
from shrimp_book.charts.series import time_series
from shrimp_book.charts.theme import Chart, panels
from shrimp_book.formats import decimals, number, percent, year_ranges
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.sentences import latest, standing
from shrimp_book.report.tables import Heading, headed, wide
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy

_MIN_GEAR_PAIRS = 10
_QUANTITIES = {
    english("Biomass"): "biomass_t",
    english("Spawning stock biomass"): "ssb_t",
    english("Recruit biomass"): "recruits_t",
}


class Survey:
    """The survey's tows, its swept-area index and its lengths.

    >>> assessment.survey.index("biomass_t")
    """

    def __init__(self, study: DelayDifferenceStudy) -> None:
        self._data, self._stock = study.data, study.stock

    def tows(self) -> pd.DataFrame:
        """A row for each tow, with its densities of biomass, recruits and spawners in kg/km²."""
        return self._data.tows.copy()

    def areas_km2(self) -> dict[str, float]:
        """Each stratum's area."""
        return dict(self._stock.areas_km2)

    def index(self, quantity: str = "biomass_t") -> pd.DataFrame:
        """The survey's own ``biomass_t``, ``recruits_t`` or ``ssb_t`` by year, with any limits."""
        if quantity not in _QUANTITIES.values():
            raise unknown_quantity(quantity, _QUANTITIES.values())
        return self._data.index_series(quantity)

    def ssb_fraction(self) -> pd.Series:
        """Spawners' share of the biomass, by year. A year in which it is unknown has the others' mean."""
        return self._data.ssb_fraction.copy()

    def coverage(self) -> str:
        """A sentence on how many tows were made, and over what ground."""
        tows = self._data.tows
        empty = int((tows["biomass_kg_km2"] == 0).sum())
        made = say(
            "The survey made {tows} in {years}, over {area} km² in {strata}.",
            tows=say_count("{count:,} tow", "{count:,} tows", len(tows)),
            years=year_ranges(tows["year"]),
            area=number(sum(self._stock.areas_km2.values())),
            strata=say_count("{count} stratum", "{count} strata", len(self._data.strata)),
        )
        blank = say_count(
            "The main trawl came up empty in {count:,} tow.",
            "The main trawl came up empty in {count:,} tows.",
            empty,
        )
        return joined([made, blank if empty else say("The main trawl never came up empty.")])

    def knots(self) -> Analysis:
        """The spatial model's knots, mapped with the tows."""
        data, stock, table = self._data, self._stock, self._data.knots.table()
        chart = maps.survey_map(stock.polygons, data.knot_outlines, table, data.tows, crs=stock.crs)
        return Analysis(table=table, chart=chart)

    def tow_maps(self, group: Literal["biomass", "recruits"] = "biomass") -> Chart | None:
        """A map of each year's densities, or None if no tow caught that group."""
        column, tows = f"{group}_kg_km2", self._data.tows
        titles = {"biomass": say("Main-trawl density (kg/km²)"), "recruits": say("Recruit density (kg/km²)")}
        if not tows[column].gt(0).any():
            return None
        return maps.tow_maps(self._stock.polygons, tows, column, titles[group], crs=self._stock.crs)

    def swept_area(self) -> Analysis:
        """The stratified estimate of biomass, and what was done about thinly sampled strata."""
        index = self._data.swept_area()
        return Analysis(finding=sampling_gaps(index), table=index)

    def estimates(self) -> Analysis:
        """The survey's biomass, spawning biomass and recruit biomass together."""
        series = {title: self.index(quantity) for title, quantity in _QUANTITIES.items()}
        charts = [
            time_series({}, say("Tonnes"), survey=values, title=translated(title), height=105)
            for title, values in series.items()
            if len(values)
        ]
        biomass = latest(say_for("with its article", "survey biomass"), series["Biomass"])
        recruits = latest(say_for("with its article", "survey recruit biomass"), series["Recruit biomass"])
        table = pd.concat(rows.assign(quantity=title) for title, rows in series.items())
        return Analysis(
            finding=joined([biomass, recruits]),
            table=table[["quantity", "year", "estimate", "lower", "upper"]],
            chart=panels(charts, columns=1),
            legend=say("Bars are 95% limits.") if series["Biomass"]["lower"].notna().any() else "",
        )

    def former_areas(self) -> Analysis:
        """The index with the strata's present areas, and with their former ones."""
        former, current = self._data.former_area_index(), self._data.swept_area()
        ratio = (current["estimate"] / former["estimate"]).mean()
        lines = {say("Present areas"): current, say("Former areas"): former}
        return Analysis(
            finding=say(
                "With the strata's present areas the index averages {ratio:.2f} times what their former areas gave.",
                ratio=ratio,
            ),
            table=headed(
                self._stock.tables["strata"],
                stratum=say("Stratum"),
                area_km2=(say("Present area (km²)"), decimals(1)),
                former_area_km2=(say("Former area (km²)"), decimals(1)),
            ),
            chart=time_series(lines, say("Biomass (t)"), ribbons=0, height=140),
        )

    def recruit_weights(self) -> str:
        """A sentence on where the weights of the belly bag's recruits come from."""
        own = self._data.samples.belly_bag.query("is_recruit")["own_fit"].mean()
        if own == 1:
            return say("Weights come from a relation fitted to the bag's own weighed recruits.")
        if own > 0:
            return say(
                "Weights come from the bag's own weighed recruits for {share} of the lengths, and from the main "
                "trawl's relation for the rest.",
                share=percent(own),
            )
        return say(
            "Weights come from a relation fitted to the main trawl's shrimp, as too few recruits were weighed."
        )

    def gear_comparison(self) -> Analysis:
        """The main trawl's density regressed on the belly bag's, for shrimp above recruit size."""
        pairs = self._data.samples.gear_comparison()
        if len(pairs) < _MIN_GEAR_PAIRS:
            reason = say("fewer than {count} tows caught larger shrimp in both", count=_MIN_GEAR_PAIRS)
            raise Unavailable(reason)
        lines = gear_regressions(pairs)
        log = lines.iloc[1]
        ends = pairs[["belly_bag_kg_km2"]].agg(["min", "max"])
        fitted = np.exp(log["intercept"]) * ends["belly_bag_kg_km2"] ** log["slope"]
        line = ends.assign(main_trawl_kg_km2=fitted)
        x = "belly_bag_kg_km2", say("Belly bag (kg/km²)")
        y = "main_trawl_kg_km2", say("Main trawl, corrected (kg/km²)")
        fit = say(
            "Over {count:,} tows, the main trawl's density goes as the bag's to the power {power:.2f} (SE {se:.2f}), "
            "which accounts for {share} of its variance on the log scale.",
            count=len(pairs),
            power=log["slope"],
            se=log["slope_se"],
            share=percent(log["r_squared"]),
        )
        verdict = say("The bag therefore follows the population that the main trawl sees.")
        if not log["r_squared"] >= 0.5:
            verdict = say("**The bag is therefore a weak guide to the population that the main trawl sees.**")
        return Analysis(
            finding=joined([fit, verdict]),
            table=lines,
            chart=scatter(pairs, x, y, line, log=True, width=380),
        )

    def lengths(self) -> Analysis:
        """Millions of shrimp by year, stage and length."""
        numbers = self._data.lengths.numbers
        return Analysis(
            finding=small_shrimp(numbers),
            table=numbers.rename(columns={"estimate": "millions"}),
            chart=length_shares_by_year(numbers, "estimate"),
        )

    def stages(self, year: int | None = None) -> Analysis:
        """One year's numbers at length by stage. The default is the last year with lengths."""
        numbers = self._data.lengths.numbers
        year = year or int(numbers["year"].max())
        rows = numbers[numbers["year"] == year]
        if rows.empty:
            raise Unavailable(say("there are no lengths for {year}", year=year))
        limits = say("Ribbons are 95% bootstrap limits.") if "lower" in numbers else ""
        legend = joined([say("The year is {year}.", year=year), limits])
        return Analysis(finding=sex_change(rows), table=rows, chart=stages_at_length(rows), legend=legend)

    def ages_and_stages(self, years: int = 3) -> Analysis:
        """Millions by age and stage, with a column for each year. The last ``years`` print, beside any published."""
        lengths = self._data.lengths
        has_bag = self._stock.has("belly_bag") and self._stock.has("survey_samples")
        bag = self._data.bag_millions() if has_bag else None
        own = numbers_by_group(lengths.modes, lengths.numbers, bag)
        table = wide(own, "group", "year", "millions")
        if self._stock.has("published_numbers"):
            published = self.published_numbers().set_index("group").add_suffix("_published")
            table = table.join(published, on="group")
        columns: dict[str, Heading] = {"group": (say("Group"), group_name)}
        for year in sorted(own["year"].unique())[-years:]:
            columns[str(year)] = (str(year), number)
            if f"{year}_published" in table:
                columns[f"{year}_published"] = (say("{year}, published", year=year), number)
        legend = say("Age 1 is from the belly bag.") if has_bag and lengths.modes["age"].min() > 1 else ""
        return Analysis(table=headed(table, **columns), legend=legend)

    def published_numbers(self) -> pd.DataFrame:
        """Published survey numbers by age or stage, in millions."""
        table = wide(self._stock.tables["published_numbers"], "group", "year", "millions")
        columns: dict[str, Heading] = {name: name for name in table}
        return headed(table, **columns | {"group": (say("Group"), group_name)})


def small_shrimp(numbers: pd.DataFrame) -> str:
    """The last year's share of shrimp under the length that cuts off the smallest quarter of all years'."""
    pooled = numbers.groupby("carapace_mm")["estimate"].sum()
    length_mm = (pooled.cumsum() >= pooled.sum() / 4).idxmax()
    small = numbers["estimate"].where(numbers["carapace_mm"] <= length_mm, 0)
    shares = (small.groupby(numbers["year"]).sum() / numbers.groupby("year")["estimate"].sum()).dropna()
    if len(shares) < 2:
        return ""
    return say(
        "Shrimp of up to about {length:.0f} mm made up {share} of the numbers in {year}, a share that is {standing}.",
        length=length_mm,
        share=percent(shares.iloc[-1]),
        year=shares.index[-1],
        standing=standing(shares),
    )


def sex_change(numbers: pd.DataFrame) -> str:
    """Of one year: the length that best divides the males from the later stages."""
    is_male = numbers["stage"].isin(["juvenile", "male"])
    excess = numbers["estimate"].where(is_male, -numbers["estimate"]).groupby(numbers["carapace_mm"]).sum()
    if not (excess.max() > 0 > excess.min()):
        return ""
    values = {"year": numbers["year"].iloc[0], "length": excess.cumsum().idxmax()}
    return say(
        "In {year}, males gave way to transitionals and females above about {length:.0f} mm.", **values
    )


def sampling_gaps(index: pd.DataFrame) -> str:
    """What the swept-area index did about strata with one tow or none."""
    dropped = index["estimate"].isna()
    notes = {
        english("In {years} the survey missed too much of the stock to give an index."): dropped,
        english(
            "In {years} the survey missed a stratum, and the index is raised by the share that the missed "
            "ground usually holds."
        ): ~dropped & (index["strata_missed"] > 0),
        english(
            "In {years} the survey made only one tow in a stratum, whose variance is borrowed from the other "
            "strata and years."
        ): ~dropped & (index["strata_with_one_tow"] > 0),
    }
    text = joined(
        say(note, years=year_ranges(index["year"][rows])) for note, rows in notes.items() if rows.any()
    )
    return text or say("Every stratum had at least two tows in every survey.")


def group_name(group: str) -> str:
    """As it is printed. The tables keep the English, by which published numbers are matched with computed ones."""
    if age := re.fullmatch(r"Age (\d+\+?)", group):
        return say("Age {age}", age=age[1])
    return translated(group) if group in STAGE_GROUPS else own_words(group)
