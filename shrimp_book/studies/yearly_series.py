"""The yearly series of a folder, by the names that a driver or a trigger takes. None is from confidential records."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
import pandas as pd

from shrimp.advice.driver import MIN_VALUES, Driver, DriverSettings
from shrimp.delay_difference.traffic_lights.surveys import spring_sst
from shrimp.errors import InputError, Problem, Unavailable, choose_from
from shrimp.spatial_production.environment import nao_index, plankton_anomaly
from shrimp_book.stock.record import Stock

Yearly = Mapping[str, Callable[[], pd.Series]]  # each is computed only if it is asked for
_OWN_TOW_COLUMNS = ("biomass_kg_km2", "recruits_kg_km2")


def folder_series(stock: Stock) -> dict[str, Callable[[], pd.Series]]:
    """Where two have one name, a file in ``indicators`` wins."""
    tables, found = stock.tables, dict[str, Callable[[], pd.Series]]()

    def mean(table: pd.DataFrame, column: str) -> Callable[[], pd.Series]:
        return lambda: table.groupby("year")[column].mean()

    if stock.has("tows"):
        caught = tables["tows"].filter(regex="_kg_km2$").columns.difference(_OWN_TOW_COLUMNS)
        found |= {column.removesuffix("_kg_km2"): mean(tables["tows"], column) for column in caught}
    if stock.has("tows", "bottom_temp_c"):
        found["bottom_temperature"] = mean(tables["tows"], "bottom_temp_c")
    if stock.has("sst"):
        found["spring_sst"] = partial(spring_sst, tables["sst"])
    if stock.has("nao"):
        found |= {name: partial(nao_index, tables["nao"], name != "nao") for name in ("nao", "winter_nao")}
    if stock.has("plankton"):
        found |= {
            str(name): partial(plankton_anomaly, rows, None)
            for name, rows in tables["plankton"].groupby("series")
        }
    for table, label, column in (("indices", "index", "value"), ("predators", "species", "mean_kg_per_tow")):
        if stock.has(table):
            found |= {str(name): mean(rows, column) for name, rows in tables[table].groupby(label)}
    own = (name for name in tables if name.startswith("indicators/"))
    return found | {name.removeprefix("indicators/"): mean(tables[name], "value") for name in own}


def require_known(series: Yearly, name: str, setting: str) -> None:
    if name not in series:
        remedy = choose_from(name, series) if series else f"add it as indicators/{name}.csv"
        raise InputError(Problem("stock.yml", f"'{setting}' names '{name}', which no table gives", remedy))


def values_of(series: Yearly, name: str, setting: str) -> pd.Series:
    """By year, without its blanks. Raises InputError for a name that is not known."""
    require_known(series, name, setting)
    try:
        return series[name]().dropna().astype(float).sort_index()
    except Unavailable:
        return pd.Series(dtype=float)


def driver_of(stock: Stock, series: Yearly, years: np.ndarray) -> Driver | None:
    """That of the settings, for a model of these ``years``. Raises InputError if its series cannot serve."""
    options: DriverSettings | None = getattr(stock.settings, "driver", None)
    if options is None:
        return None
    parts = [values_of(series, name, "driver.series") for name in options.series]
    values = pd.concat(parts, axis=1).sum(axis=1, skipna=False).dropna().sort_index().loc[: stock.year]
    used = values[values.index.isin(years[1:] - options.lag)]
    cause = remedy = ""
    if len(used) < MIN_VALUES:
        cause = f"has values for {len(used)} of the model's years, and needs {MIN_VALUES}"
        remedy = "add years to it, shorten driver.lag, or choose another series"
    elif used.nunique() == 1:
        cause, remedy = "never varies", "choose another series"
    elif options.scale == "log" and min([*values, *options.path.values()]) <= 0:
        cause, remedy = "is on the log scale, and has a value of zero or less", "set 'driver.scale: linear'"
    elif options.path and max(options.path) <= values.index[-1]:
        cause, remedy = f"has a path that ends by its last value, of {values.index[-1]}", "give later years"
    if cause:
        raise InputError(Problem("stock.yml", f"the driver {cause}", remedy))
    return Driver.of(values, years, options, stock.settings.advice.recent_years)  # type: ignore[attr-defined]
