"""The carrying capacity in each year, and under other conditions."""

from collections.abc import Sequence

import pandas as pd

from shrimp.inference.result import require_converged
from shrimp.language import english, joined, say, say_for
from shrimp.spatial_production import PatchFit
from shrimp.spatial_production.density_dependence import shows_density_dependence
from shrimp.spatial_production.fitting import quantity_in
from shrimp_book.charts.diagnostics import curves
from shrimp_book.charts.series import HALF, from_columns, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import estimate
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared import sentences
from shrimp_book.report.spatial_production.names import title


def presented(fit: PatchFit) -> Analysis:
    require_converged(fit)
    charts = [
        time_series(lines(fit, region), say("Tonnes"), title=title(region), width=HALF, height=125)
        for region in fit.data.regions
    ]
    table = fit.capacity_t().rename(columns=title).rename_axis("year").reset_index()
    return Analysis(finding=_finding(fit), table=table, chart=panels(charts))


def lines(fit: PatchFit, region: str) -> dict[str, pd.DataFrame]:
    biomass = fit.series(quantity_in(region))[["year", "estimate"]]
    return {say("Capacity"): from_columns(fit.capacity_t())[region], say("Biomass"): biomass}


def _finding(fit: PatchFit) -> str:
    tonnes = fit.capacity_t()[""].dropna()
    if fit.data.model.catch == "none":
        return say(
            "**No carrying capacity is given, because without catches the model cannot describe an unfished stock.**"
        )
    if tonnes.empty:
        return say(
            "Production does not fall through zero as density rises, so this model gives no carrying capacity."
        )
    if tonnes.index[-1] <= fit.data.year:
        return say(
            "**There is no carrying capacity after {year}**, because a predictor is missing or the model expects "
            "every patch to decline however few shrimp it holds.",
            year=tonnes.index[-1],
        )
    doubt = say("**It rests on density dependence that the validation did not confirm.**")
    return joined([_next_capacity(tonnes), "" if shows_density_dependence(fit) else doubt])


def _next_capacity(tonnes: pd.Series) -> str:
    """As ``sentences.latest`` would put it, were the year not still to come."""
    last = {"amount": estimate(tonnes.iloc[-1]), "year": tonnes.index[-1]}
    if len(tonnes) == 1:
        return say("The stock's carrying capacity is {amount} t in {year}.", **last)
    moved = sentences.change(say_for("the value just given", "It"), *tonnes.iloc[-2:])
    level = english("The stock's carrying capacity is {amount} t in {year}, {standing}.")
    since = say("{change} from {year}.", change=moved, year=tonnes.index[-2])
    return joined([say(level, standing=sentences.standing(tonnes), **last), since])


def scenarios(fit: PatchFit, predator_factors: Sequence[float], nao_levels: Sequence[float]) -> Analysis:
    require_converged(fit)
    predictors, rows = fit.data.model.predictors, []
    for level in [None, *nao_levels] if {"nao", "winter_nao"} & set(predictors) else [None]:
        name = say("As observed") if level is None else say("NAO {level}", level=level)
        for factor in predator_factors if any(map(fit.data.is_predator, predictors)) else [1]:
            next_t = zip(fit.data.regions, fit.next_capacity_t(factor, level), strict=True)
            rows += [(region, name, factor, tonnes) for region, tonnes in next_t]
    table = pd.DataFrame(rows, columns=["region", "nao", "predator_factor", "capacity_t"])
    if table["predator_factor"].nunique() < 2 or table["capacity_t"].isna().all():
        return Analysis(table=table)
    x = "predator_factor", say("Predators, times their last level")
    y, charts = ("capacity_t", say("Carrying capacity (t)")), []
    for region, own in table.groupby("region", sort=False):
        by_level = {name: own[own["nao"] == name] for name in own["nao"].unique()}
        charts.append(curves(by_level, x, y, HALF, title=title(region)))
    return Analysis(table=table, chart=panels(charts))
