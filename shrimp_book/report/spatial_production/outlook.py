"""The next several years: what is assumed of them, and their course if the model has no catches."""

import numpy as np
import pandas as pd

from shrimp.advice.outlook import PRODUCTIVITIES
from shrimp.errors import Unavailable
from shrimp.language import joined, say
from shrimp.spatial_production.forecast import Forecast, region_forecast
from shrimp_book.charts.outlook import fan_panel
from shrimp_book.charts.theme import panels
from shrimp_book.formats import estimate, listed, literal, probability, signed_percent, year_ranges
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.explorer import productivity_name
from shrimp_book.report.spatial_production.names import noun
from shrimp_book.report.tables import headed
from shrimp_book.studies.spatial_production.study import SpatialProductionStudy


def assumptions(study: SpatialProductionStudy) -> list[str]:
    """At average productivity, and at recent."""
    ahead, names = region_forecast(study.fit()), study.settings.model.predictors
    periods = None, study.settings.advice.recent_years
    return [joined([_errors_assumed(ahead, n), _predictors_assumed(names, ahead, n)]) for n in periods]


def _errors_assumed(ahead: Forecast, recent_years: int | None) -> str:
    change = signed_percent(np.expm1(ahead.mean_error(recent_years)), 1)
    if recent_years:
        return say(
            "At recent productivity, the change that the model does not explain varies about its mean over the last "
            "{count} years, which is {change} a year.",
            count=min(recent_years, len(ahead.errors)),
            change=change,
        )
    return say(
        "At average productivity, the change that the model does not explain varies about its mean over all years, "
        "which is {change} a year.",
        change=change,
    )


def _predictors_assumed(names: list[str], ahead: Forecast, recent_years: int | None) -> str:
    if not names:
        return ""
    years = year_ranges(ahead.panel.years[ahead.condition_rows(recent_years)])
    if recent_years:
        return say("The predictors of later years are then drawn from {years} alone.", years=years)
    return say(
        "Production in {year} follows the observed values of {predictors}. Each later year repeats the values that "
        "acted in a year drawn at random from {years}, so no trend in them continues.",
        year=int(ahead.panel.years[-1]),
        predictors=listed(literal(noun(name)) for name in names),
        years=years,
    )


def continuation(study: SpatialProductionStudy, years: int | None) -> Analysis:
    if study.has_catches:
        raise Unavailable(say("the model has catches, so its outlook is given by catch"))
    future = study.projection()
    tables = {name: future.path(name, [0.0], years).assign(productivity=name) for name in PRODUCTIVITIES}
    table = pd.concat(tables.values(), ignore_index=True).assign(catch_t=float("nan"))
    blended, recent = (probability(tables[name]["p_below_lrp"].max()) for name in ("blended", "recent"))
    risks = say(
        "If fishing goes on as before, the chance of being below the LRP is {risk} in the worst year to {year}, "
        "or {recent} if recent productivity lasts.",
        year=study.year + future.horizon(years),
        risk=blended,
        recent=recent,
    )
    finding = joined([joined(assumptions(study)), risks], "\n\n")
    past, lrp = future.past, future.status.lrp
    top = 1.05 * max(past["upper"].max(), 1.5 * table["upper_50"].max(), lrp)
    charts = [
        fan_panel(past, rows, say("Biomass (t)"), lrp, productivity_name(name), top)
        for name, rows in tables.items()
    ]
    table = headed(
        table,
        productivity=(say("Productivity"), productivity_name),
        year=say("Year"),
        status_value=(say("Biomass (t)"), estimate),
        lower=(say("Lower (t)"), estimate),
        upper=(say("Upper (t)"), estimate),
        p_below_lrp=(say("Chance below LRP"), probability),
    )
    return Analysis(finding=finding, table=table, chart=panels(charts, len(charts)))
