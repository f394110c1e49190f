"""The last biomass against the reference points, for the stock and for each area."""

from functools import partial

import pandas as pd

from shrimp.advice.status import Status
from shrimp.language import english, joined, say
from shrimp.spatial_production.fitting import quantity_in
from shrimp_book.charts.series import HALF, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import estimate, listed, literal, probability
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared import status_sentences
from shrimp_book.report.spatial_production.names import title
from shrimp_book.report.tables import headed
from shrimp_book.studies.spatial_production.study import SpatialProductionStudy

_ZONES = {
    "critical": english("{area} is critical"),
    "cautious": english("{area} is cautious"),
    "healthy": english("{area} is healthy"),
    "above the LRP": english("{area} is above the LRP"),
}


def presented(study: SpatialProductionStudy) -> Analysis:
    statuses, charts = {region: study.status(region) for region in study.regions}, []
    table = headed(
        status_table(statuses),
        region=say("Area"),
        value=(say("Biomass (t)"), estimate),
        lrp=(say("LRP (t)"), estimate),
        usr=(say("USR (t)"), estimate),
        p_above_lrp=(say("Chance above LRP"), probability),
        p_above_usr=(say("Chance above USR"), probability),
    )
    panel = partial(time_series, width=HALF, height=130)
    for region, status in statuses.items():
        series, levels = study.series(quantity_in(region)), {say("LRP"): status.lrp, say("USR"): status.usr}
        charts.append(panel(series, say("Biomass (t)"), levels=levels, title=title(region)))
    finding = joined([status_sentences.stock_status(statuses[""]), zones(study)])
    return Analysis(finding=finding.strip(), table=table, chart=panels(charts))


def zones(study: SpatialProductionStudy) -> str:
    words = listed(
        say(_ZONES[study.status(name).zone], area=literal(title(name))) for name in study.regions[1:]
    )
    return say("By area, {zones}.", zones=words) if words else ""


def status_table(statuses: dict[str, Status]) -> pd.DataFrame:
    table = pd.DataFrame([vars(one) | {"region": title(region)} for region, one in statuses.items()])
    return table.drop(columns=["simulated", "times_lrp_limits"]).astype({"usr": float, "p_above_usr": float})
