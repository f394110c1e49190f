"""How much of the stock each year's survey could have seen. It uses no model, so it also serves when one fails."""

import numpy as np
import pandas as pd

from shrimp.survey import swept_area
from shrimp.survey.geometry import KM

MAX_BEYOND_DEPTHS = 0.5
_TOWS_OF_LIKE_DEPTH = 30
_TOWS_A_STRATUM = 2  # strata with fewer, in a usual year, were not meant to be towed one by one


def coverage(tows: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """By year: the ``tows``, the ``catches`` among them, and two shares of the usual stock on the grid's ``cells``.

    ``in_missed_strata`` is the share in strata with no tow. ``beyond_depths`` is that at depths which other years
    reached and this one did not. Each is blank if the tables cannot give it.
    """
    has_depths, shares = _has_depths(tows, cells), usual_shares(tows, cells)
    strata = cells["stratum"].nunique()
    has_strata = 1 < strata <= tows.groupby("year").size().median() / _TOWS_A_STRATUM
    rows = []
    for year, own in tows.assign(stratum=grid_strata(tows, cells)).groupby("year"):
        missed = beyond = np.nan
        if has_strata:
            missed = shares[~cells["stratum"].isin(own["stratum"])].sum()
        if has_depths and own["depth_m"].notna().any():
            ever, now = (
                cells["depth_m"].between(made["depth_m"].min(), made["depth_m"].max()) for made in (tows, own)
            )
            beyond = shares[ever & ~now].sum()
        rows.append((year, len(own), (own["index_kg_km2"] > 0).sum(), missed, beyond))
    return pd.DataFrame(rows, columns=["year", "tows", "catches", "in_missed_strata", "beyond_depths"])


def coverage_of_strata(tows: pd.DataFrame, areas_km2: dict[str, float]) -> pd.DataFrame:
    """The same table without a grid, from each stratum's usual share of the stock."""
    totals = swept_area.stratum_totals(tows, "index_kg_km2", areas_km2)
    by_year = tows["index_kg_km2"].gt(0).groupby(tows["year"])
    missed = totals.isna().astype(float) @ swept_area.usual_shares(totals, areas_km2)
    columns = {"tows": by_year.size(), "catches": by_year.sum(), "in_missed_strata": missed}
    return pd.DataFrame(columns).assign(beyond_depths=np.nan).rename_axis("year").reset_index()


def usual_shares(tows: pd.DataFrame, cells: pd.DataFrame) -> pd.Series:
    """Each cell's share of the stock, judged by its area and the catches at its depth."""
    shares = cells["area_km2"] * (_usual_density(tows, cells) if _has_depths(tows, cells) else 1)
    return shares / shares.sum()


def _has_depths(*tables: pd.DataFrame) -> bool:
    return all("depth_m" in table and table["depth_m"].notna().any() for table in tables)


def grid_strata(tows: pd.DataFrame, cells: pd.DataFrame) -> np.ndarray:
    """The tows' own, if the grid has the same ones, and otherwise those of their nearest cells."""
    from scipy.spatial import KDTree

    if "stratum" in tows and tows["stratum"].isin(cells["stratum"]).mean() > 0.5:
        return tows["stratum"].to_numpy()
    return cells["stratum"].to_numpy()[KDTree(cells[KM]).query(tows[KM])[1]]


def _usual_density(tows: pd.DataFrame, cells: pd.DataFrame) -> np.ndarray:
    """At each cell's depth, relative to a year's mean, so that rich years count no more than poor ones."""
    relative = tows["index_kg_km2"] / tows.groupby("year")["index_kg_km2"].transform("mean")
    known = tows.assign(relative=relative).dropna(subset=["relative", "depth_m"]).sort_values("depth_m")
    usual = known["relative"].rolling(_TOWS_OF_LIKE_DEPTH, center=True, min_periods=1).mean()
    return np.interp(cells["depth_m"], known["depth_m"], usual)
