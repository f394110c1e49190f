"""Next year's stock under each catch, as a whole and by area."""

from collections.abc import Sequence

import pandas as pd

from shrimp.errors import Unavailable
from shrimp.inference.result import require_converged
from shrimp.language import joined, say
from shrimp.spatial_production.forecast import forecast_shift
from shrimp_book.formats import estimate, listed, literal, probability, signed_percent
from shrimp_book.report import tables
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.status_sentences import NOUNS
from shrimp_book.report.spatial_production.names import area_name, title
from shrimp_book.studies.spatial_production.study import SpatialProductionStudy


def presented(
    study: SpatialProductionStudy, catches_t: Sequence[float] | None, table: pd.DataFrame | None
) -> Analysis:
    checks = [check for check in study.fit().checks if check.name == "forecast" and check.status == "warn"]
    warnings = joined(f"**{literal(check.message)}**" for check in checks)
    try:
        lrp = study.projection().status.lrp
    except Unavailable as reason:
        return Analysis(finding=warnings or say("There is no forecast, because {reason}.", reason=reason))
    table = study.decision_table(catches_t=catches_t) if table is None else table
    legend = joined([_shifts(study), tables.lower_limit_note(table["lower_t"], table["p_below_lrp"], lrp)])
    if not study.has_catches:
        legend = joined([say("Fishing is taken to go on as before."), legend])
    finding = joined([_projected(study, table.iloc[0]), warnings]).strip()
    return Analysis(finding=finding, table=_headed(study, table), legend=legend)


def by_area(study: SpatialProductionStudy) -> Analysis:
    require_converged(study.fit())
    if not ((areas := study.regions[1:]) and study.has_forecast):
        return Analysis()
    table = pd.concat(study.decision_table(region).assign(region=title(region)) for region in areas)
    lrps = {title(region): study.status(region).lrp for region in areas}
    legend = tables.lower_limit_note(table["lower_t"], table["p_below_lrp"], table["region"].map(lrps))
    return Analysis(table=_headed(study, table, region=say("Area")), legend=legend)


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
    return tables.headed(
        table, **first, **{name: one for name, one in columns.items() if name not in unknown}
    )
