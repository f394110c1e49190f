"""The advice: next year's stock under each catch, as a whole and by area."""

from collections.abc import Sequence

import pandas as pd

from shrimp.errors import Unavailable
from shrimp.inference.result import require_converged
from shrimp.language import joined, say
from shrimp.spatial_production.forecast import forecast_shift
from shrimp_book.formats import estimate, listed, literal, probability, signed_percent
from shrimp_book.report import tables
from shrimp_book.report.analysis import Analyses, Analysis
from shrimp_book.report.shared.briefing import catch_by_year
from shrimp_book.report.shared.status_sentences import NOUNS
from shrimp_book.report.spatial_production import outlook
from shrimp_book.report.spatial_production.names import area_name, title
from shrimp_book.report.spatial_production.reference_points import status_by_area
from shrimp_book.studies.spatial_production.study import SpatialProductionStudy


class Advice(Analyses[SpatialProductionStudy]):
    """Status and next year's catch options. All but ``catch`` raise FitError if the fit failed.

    >>> Assessment("newfoundland").advice.decisions(catches_t=[0, 20_000, 40_000])
    """

    def status(self) -> Analysis:
        """The last year's biomass against the reference points, for the stock and for each area."""
        return status_by_area(self._study)

    def decisions(
        self, catches_t: Sequence[float] | None = None, *, of: pd.DataFrame | None = None
    ) -> Analysis:
        """Next year's stock under each catch. With no forecast the table is empty, and the finding says why.

        No catch, the last catch and any TAC are always among them. A model without catches has one row, for fishing
        as before, whatever ``catches_t`` is. ``of`` is a result of ``assessment.decision_table``, to present instead.
        """
        study = self._study
        (check,) = (check for check in study.fit().checks if check.name == "forecast")
        warning = f"**{literal(check.message)}**" if check.status == "warn" else ""
        try:
            lrp = study.projection().status.lrp
        except Unavailable as reason:
            return Analysis(finding=warning or say("There is no forecast, because {reason}.", reason=reason))
        table = study.decision_table(catches_t=catches_t) if of is None else of
        fishing = "" if study.has_catches else say("Fishing is taken to go on as before.")
        note = tables.lower_limit_note(table["lower_t"], table["p_below_lrp"], lrp)
        legend = joined([fishing, _shifts(study), note])
        finding = joined([_projected(study, table.iloc[0]), warning]).strip()
        return Analysis(finding=finding, table=_headed(study, table), legend=legend)

    def decisions_by_area(self) -> Analysis:
        """The decision table of each area. The table is empty for a stock of one area, or with no forecast."""
        study = self._study
        require_converged(study.fit())
        if not ((areas := study.regions[1:]) and study.has_forecast):
            return Analysis()
        table = pd.concat(study.decision_table(region).assign(region=title(region)) for region in areas)
        lrps = {title(region): study.status(region).lrp for region in areas}
        legend = tables.lower_limit_note(table["lower_t"], table["p_below_lrp"], table["region"].map(lrps))
        return Analysis(table=_headed(study, table, region=say("Area")), legend=legend)

    def continuation(self, years: int | None = None) -> Analysis:
        """Several years of fishing as before, for a model without catches. Others have ``assessment.outlook``."""
        return outlook.continuation(self._study, years)

    def catch(self) -> Analysis:
        """The catch and any TAC by year, which need no model."""
        return catch_by_year(self._study.official_catch)


def _projected(study: SpatialProductionStudy, first: pd.Series) -> str:
    projected = {"year": study.year + 1, "biomass": estimate(first["biomass_t"])}
    if study.has_catches:
        return say("Before any catch, total biomass in {year} is projected at {biomass} t.", **projected)
    return say(
        "If fishing goes on as before, total biomass in {year} is projected at {biomass} t. The probability that it "
        "declines is {p_decline}, and that of being below the LRP is {p_below}. Without catches in the model, no other "
        "options can be given.",
        p_decline=probability(first["p_decline"]),
        p_below=probability(first["p_below_lrp"]),
        **projected,
    )


def _shifts(study: SpatialProductionStudy) -> str:
    shifts = []
    for region in study.regions:
        shift = signed_percent(forecast_shift(study.fit(), region), 1)
        area = literal(area_name(region)) if region else say("the whole stock")
        shifts.append(say("{shift} for {area}", shift=shift, area=area))
    return say("The forecast includes the model's mean past error, which is {shifts}.", shifts=listed(shifts))


def _headed(study: SpatialProductionStudy, table: pd.DataFrame, **first: str) -> pd.DataFrame:
    unknown = () if study.has_catches else ("catch_t", "exploitation_pct")
    columns = tables.DECISION_COLUMNS | tables.USR_COLUMN | tables.decline_column(NOUNS["biomass_t"])
    known = {name: heading for name, heading in columns.items() if name not in unknown}
    return tables.headed(table, **first, **known)
