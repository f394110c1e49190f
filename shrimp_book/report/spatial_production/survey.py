"""The patches, and the survey smoothed over them."""

import pandas as pd

from shrimp.inference.result import require_converged
from shrimp.language import english, joined, say, say_for
from shrimp.spatial_production.fitting import quantity_in
from shrimp.spatial_production.model import SHRIMP
from shrimp_book.charts import maps
from shrimp_book.charts.series import HALF, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import listed, literal, percent
from shrimp_book.report.analysis import Analyses, Analysis
from shrimp_book.report.shared import sentences
from shrimp_book.report.shared.findings import concentration
from shrimp_book.report.spatial_production.names import by_patch, patch_maps, title
from shrimp_book.studies.spatial_production.study import SpatialProductionStudy


class Survey(Analyses[SpatialProductionStudy]):
    """The patches, and the survey smoothed over them.

    >>> Assessment("newfoundland").survey.biomass()
    """

    def patches(self) -> Analysis:
        """Each patch's centre and area, and a map of the patches with the tows of all years."""
        study, stock, patches = self._study, self._study.stock, self._study.data.patches
        centres = patches.table.rename(columns={"patch": "knot"})
        places = study.data.tows.reindex(columns=["x_km", "y_km"]).dropna()
        chart = maps.survey_map(stock.polygons, patches.outlines, centres, places, "", crs=stock.crs)
        return Analysis(finding=patches_in_words(study), table=patches.table.copy(), chart=chart)

    def biomass(self) -> Analysis:
        """Total and fishable biomass, of the stock and of each area. Raises FitError if the fit failed."""
        study = self._study
        require_converged(study.fit())
        charts, rows = [], list[pd.DataFrame]()
        for region in study.regions:
            lines = {
                say_for("of biomass", "Total"): study.series(quantity_in(region)),
                say_for("of biomass", "Fishable"): study.series(quantity_in(region, "fishable_biomass_t")),
            }
            rows.extend(lines.values())
            axis, area = say("Biomass (t)"), title(region)
            charts.append(time_series(lines, axis, ribbons=1, title=area, width=HALF, height=130))
        total = sentences.latest(say("total biomass"), study.series("biomass_t"))
        finding = joined([total, fishable(study)], "\n\n")
        return Analysis(finding=finding, table=pd.concat(rows, ignore_index=True), chart=panels(charts))

    def densities(self) -> Analysis:
        """The smoothed density by patch and year, with a map for each year. Raises FitError if the fit failed."""
        study = self._study
        require_converged(study.fit())
        rows, key = by_patch(study, study.predictor(SHRIMP)), say("Shrimp (kg/km²)")
        chart = patch_maps(study, rows, key)
        table = rows.rename(columns={"knot": "patch", "value": "biomass_kg_km2"})
        patches = study.data.patches.table
        by_year = table.pivot(index="year", columns="patch", values="biomass_kg_km2").reindex(
            columns=patches["patch"]
        )
        return Analysis(
            finding=concentration(by_year, patches["area_km2"].to_numpy()), table=table, chart=chart
        )


def patches_in_words(study: SpatialProductionStudy) -> str:
    data, found = study.data, study.data.patches
    names, cells = found.table["patch"], data.tows.groupby(["year", "site"]).ngroups
    total = data.tows["year"].nunique() * len(names)
    if found.are_drawn:
        sizes = english("There are {count} patches, drawn that way, with a median area of {area:,.0f} km².")
    else:
        sizes = english(
            "There are {count} patches, supplied as a table, with a median area of {area:,.0f} km²."
        )
    text = [
        say(sizes, count=len(names), area=found.table["area_km2"].median()),
        say("Of {total:,} patch-years, {count} had no tow.", total=total, count=total - cells)
        if cells < total
        else "",
    ]
    pairs = [(literal(names[a]), literal(names[b])) for a, b in found.bridges]
    if links := listed(say("{patch} with {other}", patch=a, other=b) for a, b in pairs):
        linked = english("Some have no chain of neighbours to the rest, so the nearest are linked: {links}.")
        text.append(say(linked, links=links))
    return joined(text)


def fishable(study: SpatialProductionStudy) -> str:
    part = study.series("fishable_biomass_t").set_index("year")["estimate"]
    if part.empty:
        return ""
    year, length_mm = part.index[-1], study.settings.biology.fishable_min_mm
    words = english("In {year}, {share} of it was fishable: over {length:g} mm long.")
    return say(words, year=year, share=percent(part[year] / study.fit().biomass_t()[year]), length=length_mm)
