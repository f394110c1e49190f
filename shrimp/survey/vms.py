"""Fishing effort from vessel position reports."""

import numpy as np
import pandas as pd

from shrimp.survey.geometry import DEGREES, KM_PER_NM
from shrimp.survey.projections import ELLIPSOID
from shrimp.survey.settings import Fishery


def minute_cells(positions: pd.DataFrame) -> pd.DataFrame:
    """The centre of each position's one-minute cell. A point on an edge belongs to the cell north or east."""
    return (np.floor(positions[DEGREES] * 60 + 1e-4) + 0.5) / 60


def towing_hours(reports: pd.DataFrame, logbooks: pd.DataFrame | None, settings: Fishery) -> pd.DataFrame:
    """The reports made at towing speed, each with its cell and the ``hours`` until the vessel's next one.

    With ``logbooks``, only days on which the vessel logged fishing count.
    """
    reports = reports.sort_values(["vessel", "date"])
    following = reports.groupby("vessel")[["date", *DEGREES]].shift(-1)
    hours = (following["date"] - reports["date"]).dt.total_seconds() / 3600
    travelled_m = ELLIPSOID.inv(*reports[DEGREES].to_numpy(float).T, *following[DEGREES].to_numpy(float).T)[2]
    travelled_nm = travelled_m / 1000 / KM_PER_NM
    speed = reports.reindex(columns=["speed_knots"])["speed_knots"].fillna(travelled_nm / hours)
    towing = speed.between(*settings.towing_knots) & (hours <= settings.vms_max_gap_hours)
    if logbooks is not None:
        days = [
            pd.MultiIndex.from_arrays([t["vessel"], t["date"].dt.normalize()]) for t in (reports, logbooks)
        ]
        towing &= days[0].isin(days[1])
    return minute_cells(reports).assign(vessel=reports["vessel"], year=reports["year"], hours=hours)[towing]
