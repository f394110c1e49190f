"""What older records say of the stock before its survey."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shrimp.errors import Unavailable
from shrimp.inference.result import require_converged
from shrimp.language import joined, own_words, say, say_count, say_for
from shrimp.spatial_production import old_records
from shrimp.spatial_production.fitting import quantity_in
from shrimp_book.charts.series import HALF, from_columns, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import decimals, listed, literal, number, percent, year_ranges
from shrimp_book.report.analysis import Analyses, Analysis, Judged
from shrimp_book.report.spatial_production import capacity
from shrimp_book.report.spatial_production.names import noun, title
from shrimp_book.report.tables import headed
from shrimp_book.studies.spatial_production.study import SpatialProductionStudy


@dataclass(frozen=True, kw_only=True, repr=False)
class Diets(Judged):
    """Biomass as predators' diets imply it. The table has every area with stomachs."""

    by_area: list[pd.DataFrame]
    """The same rows, as one table for each area."""


class History(Analyses[SpatialProductionStudy]):
    """What older records say of the stock before its survey. Each raises Unavailable if they cannot.

    >>> Assessment("newfoundland").history.diets()
    """

    def diets(self) -> Diets:
        """Biomass in every year with stomachs, from the share of them that held shrimp."""
        self._require("diets")
        found, charts, tables, is_sound = [], [], [], False
        for region, (inferred, slope, se) in old_records.diets_by_region(self._study.fit()).items():
            surveyed, area = self._study.series(quantity_in(region)), title(region)
            found.append(diets(region, inferred, surveyed, slope, se))
            names = say("From stomachs"), say("Survey")
            charts.append(
                time_series(
                    inferred, say("Biomass (t)"), survey=surveyed, names=names, title=area, height=160
                )
            )
            tables.append(inferred.assign(region=area))
            is_sound |= slope >= 2 * se
        table = pd.concat(tables, ignore_index=True)
        return Diets(
            finding=joined(found, "\n\n"),
            table=table,
            chart=panels(charts, 1),
            by_area=tables,
            is_sound=is_sound,
        )

    def older_trawls(self) -> Analysis:
        """Density on each historic ground, from its old tows and the nearest of today's."""
        self._require("historic_tows")
        tows, densities = old_records.older_trawls(self._study.data)
        charts = [
            time_series(rows, say("Density (kg/km²)"), title=own_words(site), width=HALF, height=130)
            for site, rows in densities.groupby("site")
        ]
        return Analysis(finding=matched(tows, densities), table=densities, chart=panels(charts))

    def gear_change(self) -> Analysis:
        """For each species, what the new gear catches over what the old one did, with 95% limits."""
        self._require("gear_tows")
        table = headed(
            old_records.gear_factors(self._study.data),
            species=(say("Species"), noun),
            factor=(say("Factor"), decimals(2)),
            lower=(say("Lower"), decimals(2)),
            upper=(say("Upper"), decimals(2)),
        )
        finding = say("No species shows a clear effect of the gear, since every interval includes one.")
        if clear := listed(map(noun, table.query("lower > 1 or upper < 1")["species"])):
            finding = say("The gear has a clear effect on the catch of {species}.", species=literal(clear))
        return Analysis(finding=finding, table=table)

    def carrying_capacity(self, convert_gear: bool | None = None) -> Analysis:
        """What the years before the survey could have sustained, given their predators in the new gear's units."""
        self._require("early_tows")
        require_converged(fit := self._study.fit())
        convert_gear = self._study.settings.model.convert_gear if convert_gear is None else convert_gear
        early_t = old_records.early_capacity_t(fit, convert_gear).dropna(axis=1, how="all")
        charts, name = [], say_for("of carrying capacity", "Hindcast")
        for region in map(str, early_t):
            own_t, area = early_t[region].dropna(), title(region)
            lines = capacity.lines(fit, region) | from_columns(own_t.to_frame(name))
            charts.append(time_series(lines, say("Tonnes"), title=area, width=HALF, height=125))
        legend = say("Early catches of predators are converted to the new gear.")
        if not convert_gear:
            legend = say("Early catches of predators are not converted to the new gear.")
        table = early_t.rename(columns=title).rename_axis("year").reset_index()
        return Analysis(
            finding=then_and_now(early_t, fit.capacity_t()), table=table, chart=panels(charts), legend=legend
        )

    def _require(self, table: str) -> None:
        if not self._study.stock.has(table):
            raise Unavailable(say("the folder has no {file}", file=f"{table}.csv"))


def then_and_now(early_t: pd.DataFrame, later_t: pd.DataFrame) -> str:
    """Both are years by regions."""
    ratios = listed(
        say(
            "{ratio} for {area}",
            ratio=number(ratio, 2),
            area=literal(own_words(region)) if region else say("the whole stock"),
        )
        for region, ratio in (early_t.mean() / later_t.mean())[early_t.columns].dropna().items()
    )
    years = year_ranges(early_t.dropna(how="all").index)
    return ratios and say(
        "As a multiple of its mean since, the mean capacity in {years} was {ratios}.",
        years=years,
        ratios=ratios,
    )


def diets(region: str, inferred: pd.DataFrame, surveyed: pd.DataFrame, slope: float, se: float) -> str:
    area, earlier = literal(title(region)), inferred[inferred["year"] < surveyed["year"].min()]
    if slope < 2 * se:
        return say(
            "{area}: diets do not clearly follow the survey, so they say nothing of earlier years.", area=area
        )
    text = say(
        "{area}: diets follow the survey (slope {slope:.2f}, SE {se:.2f}).", area=area, slope=slope, se=se
    )
    if earlier.empty:
        return text
    years, share = year_ranges(earlier["year"]), earlier["estimate"].mean() / surveyed["estimate"].mean()
    past = say(
        "They put biomass in {years} at {share} of its surveyed mean.", years=years, share=percent(share)
    )
    return joined([text, past])


def matched(tows: pd.DataFrame, densities: pd.DataFrame) -> str:
    counts = tows["gear"].value_counts()
    is_old = densities["year"].isin(tows.query("gear == 'historic'")["year"])
    period = np.where(is_old, "historic", "survey")
    periods = densities.assign(period=period, log=np.log(densities["estimate"]))
    means = periods.pivot_table("log", "site", "period").reindex(columns=["survey", "historic"]).dropna()
    ratios = listed(
        say("{ratio} times the historic at {ground}", ratio=number(ratio, 2), ground=literal(own_words(site)))
        for site, ratio in np.exp(means["survey"] - means["historic"]).items()
    )
    text = say_count(
        "{count:,} historic tow was matched with {modern:,} of the survey's.",
        "{count:,} historic tows were matched with {modern:,} of the survey's.",
        counts["historic"],
        modern=counts.get("survey", 0),
    )
    return joined([text, say("The survey's typical density is {ratios}.", ratios=ratios) if ratios else ""])
