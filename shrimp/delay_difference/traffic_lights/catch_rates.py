"""Indicators from logbooks. Each gives ``year``, ``estimate`` and ``withheld``, and no withheld year enters a fit."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from shrimp.delay_difference.traffic_lights.settings import TrafficLights
from shrimp.errors import Unavailable
from shrimp.inference.mixed import fit_fixed, fit_mixed
from shrimp.inference.result import Z_95
from shrimp.language import say_count
from shrimp.survey.privacy import too_few, withhold
from shrimp.survey.settings import TRAWL_FLEETS, Confidentiality
from shrimp.survey.vms import minute_cells


def trawl_rates(logbooks: pd.DataFrame) -> pd.DataFrame:
    """The trawl records with both catch and effort, and their ``cpue`` in kg an hour."""
    is_trawl = logbooks["fleet"].isin(TRAWL_FLEETS)
    rows = logbooks[is_trawl & (logbooks["catch_kg"] > 0) & (logbooks["hours"] > 0)]
    return rows.assign(cpue=rows["catch_kg"] / rows["hours"], month=rows["date"].dt.month)


def gulf_cpue(rates: pd.DataFrame, minimum: int) -> pd.DataFrame:
    """Total catch over total hours."""
    rows = rates[rates["fleet"] == "gulf"]
    sums = rows.groupby("year")[["catch_kg", "hours"]].sum()
    return withhold(sums["catch_kg"] / sums["hours"], too_few(rows, "year", minimum))


def scotia_cpue(rates: pd.DataFrame, options: TrafficLights, minimum: int) -> pd.DataFrame:
    """A Gaussian GLM on year, vessel, month and area, for the mean vessel in the busiest month and area.

    The framework predicts for the best vessel, which would publish that vessel's catch rate.
    """
    rows = rates[(rates["fleet"] == "scotia") & rates["month"].isin(options.cpue_months)]
    rows, min_years = rows[~rows["vessel"].isin(options.excluded_vessels)], options.cpue_min_years
    rows = rows[rows.groupby("vessel")["year"].transform("nunique") >= min_years]
    if rows.empty:
        reason = say_count(
            "no Scotia vessel fished in {count} year", "no Scotia vessel fished in {count} years", min_years
        )
        raise Unavailable(reason)
    hidden = too_few(rows, "year", minimum)
    rows = rows[~rows["year"].isin(hidden)].assign(area=rows["area"].astype("str").fillna(""))
    if rows.empty:
        return withhold(pd.Series(dtype=float), hidden)
    busiest = {name: rows.groupby(name)["catch_kg"].sum().idxmax() for name in ("month", "area")}
    weights = {name: pd.Series(1.0, [level]) for name, level in busiest.items()}
    weights["vessel"] = pd.Series(1 / rows["vessel"].nunique(), rows["vessel"].unique())
    means = fit_fixed(rows["cpue"], rows[["year", "vessel", "month", "area"]], weights).means
    return _with_limits(means, hidden, lambda value: value)


def joint_cpue(rates: pd.DataFrame, excluded: Sequence[str], privacy: Confidentiality) -> pd.DataFrame:
    """Log CPUE by year, with random intercepts for month, vessel, fleet and place. ``excluded`` are vessels."""
    rows = rates[~rates["vessel"].isin(excluded)]
    hidden = too_few(rows, "year", privacy.min_licences)
    if privacy.joint_cpue_with_both_fleets:
        hidden = hidden[rows.groupby("year")["fleet"].nunique()[hidden].to_numpy() < len(TRAWL_FLEETS)]
    rows = rows[~rows["year"].isin(hidden)]
    if rows.empty:
        return withhold(pd.Series(dtype=float), hidden)
    place = rows["stratum"].astype("str").fillna(rows["area"].astype("str")).fillna("")
    factors = rows[["year", "month", "vessel", "fleet"]].assign(stratum=place)
    return _with_limits(fit_mixed(np.log(rows["cpue"]), factors).means, hidden, np.exp)


def _with_limits(means: pd.DataFrame, hidden: pd.Index, back: Callable[..., pd.Series]) -> pd.DataFrame:
    estimate, margin = means["estimate"], Z_95 * means["se"]
    limits = pd.DataFrame({"lower": back(estimate - margin), "upper": back(estimate + margin)})
    return withhold(back(estimate), hidden).join(limits, on="year")


def trap_cpue(logbooks: pd.DataFrame, season_start_month: int, minimum: int) -> pd.DataFrame:
    """The mean of the records' catch per trap, by the year in which their season began."""
    rows = logbooks[(logbooks["fleet"] == "trap") & (logbooks["catch_kg"] > 0) & (logbooks["traps"] > 0)]
    rows = rows.assign(year=rows["year"] - (rows["date"].dt.month < season_start_month))
    per_trap = rows["catch_kg"] / rows["traps"]
    return withhold(per_trap.groupby(rows["year"]).mean(), too_few(rows, "year", minimum))


def commercial_area(rates: pd.DataFrame, cutoff_kg_h: float, minimum: int) -> pd.DataFrame:
    """The number of one-minute cells whose records average more than the cut-off."""
    rows = rates.dropna(subset=["latitude", "longitude"])
    means = rows["cpue"].groupby([rows["year"], *(column for _, column in minute_cells(rows).items())]).mean()
    return withhold((means > cutoff_kg_h).groupby(level=0).sum(), too_few(rows, "year", minimum))


def count(logbooks: pd.DataFrame, minimum: int) -> pd.DataFrame:
    rows = logbooks[logbooks["fleet"].isin(TRAWL_FLEETS) & (logbooks["count_per_lb"] > 0)]
    return withhold(rows.groupby("year")["count_per_lb"].mean(), too_few(rows, "year", minimum))
