"""How much of the stock each year's survey could have seen. It uses no model, so it also serves when one fails."""

import numpy as np
import pandas as pd

from shrimp.inference.result import Check
from shrimp.language import english, joined, say
from shrimp.survey import swept_area
from shrimp.survey.design_index import design_index_over_grid
from shrimp.survey.geometry import KM
from shrimp.survey_index.settings import IndexSettings

_MAX_BEYOND_DEPTHS = 0.5
_TOWS_OF_LIKE_DEPTH = 30
_TOWS_A_STRATUM = 2  # strata with fewer, in a usual year, were not meant to be towed one by one


def coverage(
    tows: pd.DataFrame, cells: pd.DataFrame, areas_km2: dict, index: pd.DataFrame, settings: IndexSettings
) -> pd.DataFrame:
    """By year. A survey ``is_covered`` if it reached enough of the strata and depths, and has a swept-area ``index``.

    Strata that the model is to fill are not asked of the years before they joined the survey.
    """

    def judged(table: pd.DataFrame, index: pd.DataFrame) -> pd.DataFrame:
        is_missed = (
            (1 - table["in_missed_strata"] < settings.survey.min_coverage)
            | (table["beyond_depths"] > _MAX_BEYOND_DEPTHS)
            | ~table["year"].isin(index.dropna(subset="estimate")["year"])
        )
        return table.assign(is_covered=~is_missed).set_index("year")

    table = judged(_of_strata(tows, areas_km2) if cells.empty else _of_cells(tows, cells), index)
    table["in_filled_strata"] = 0.0 if settings.model.filled_strata else np.nan
    if settings.model.filled_strata:
        strata, shares = grid_strata(tows, cells), _usual_shares(tows, cells).groupby(cells["stratum"]).sum()
        first_years = tows["year"].groupby(strata).min()[settings.model.filled_strata]
        for start in sorted(set(first_years), reverse=True):
            absent, years = first_years.index[first_years >= start], table.index[table.index < start]
            made, ground = tows[~np.isin(strata, absent)], cells[~cells["stratum"].isin(absent)]
            index = design_index_over_grid(made, "index_kg_km2", ground, settings.survey, settings.seed)
            rest = judged(_of_cells(made, ground), index)
            table.loc[years] = rest.assign(in_filled_strata=shares[absent].sum()).loc[years]
    return table.reset_index()


def last_survey_failures(table: pd.DataFrame) -> list[Check]:
    """The model gives a number for any year, but these surveys cannot put a status behind it."""
    year, is_covered, catches = (table[name].iloc[-1] for name in ("year", "is_covered", "catches"))
    if not is_covered:
        fault = say(
            "The survey of {year} missed too much of the ground where the stock usually is, so it gives "
            "no status for that year.",
            year=year,
        )
        if len(covered := table["year"][table["is_covered"]]):
            remedy = say("Assess {year}, or add any tows that are missing.", year=covered.max())
        else:
            remedy = say("Cut the area to the ground that is surveyed, or add any tows that are missing.")
        return [Check(english("coverage"), "fail", joined([fault, remedy]))]
    collapse = say(
        "The survey of {year} caught nothing. That is a collapse, which the index cannot measure. If shrimp "
        "went unrecorded that year, remove its tows.",
        year=year,
    )
    return [] if catches else [Check(english("empty survey"), "fail", collapse)]


def _of_cells(tows: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """By year: the ``tows``, the ``catches`` among them, and two shares of the usual stock on the grid's ``cells``.

    ``in_missed_strata`` is the share in strata with no tow. ``beyond_depths`` is that at depths which other years
    reached and this one did not. Each is blank if the tables cannot give it.
    """
    has_depths, shares = _has_depths(tows, cells), _usual_shares(tows, cells)
    strata = cells["stratum"].nunique()
    has_strata = 1 < strata <= tows.groupby("year").size().median() / _TOWS_A_STRATUM
    rows = []
    for year, own in tows.assign(stratum=grid_strata(tows, cells)).groupby("year"):
        missed = beyond = np.nan
        if has_strata:
            missed = shares[~cells["stratum"].isin(own["stratum"])].sum()
        if has_depths and own["depth_m"].notna().any():
            ever = cells["depth_m"].between(tows["depth_m"].min(), tows["depth_m"].max())
            now = cells["depth_m"].between(own["depth_m"].min(), own["depth_m"].max())
            beyond = shares[ever & ~now].sum()
        rows.append((year, len(own), (own["index_kg_km2"] > 0).sum(), missed, beyond))
    return pd.DataFrame(rows, columns=["year", "tows", "catches", "in_missed_strata", "beyond_depths"])


def _of_strata(tows: pd.DataFrame, areas_km2: dict[str, float]) -> pd.DataFrame:
    """The same table without a grid, from each stratum's usual share of the stock."""
    totals = swept_area.stratum_totals(tows, "index_kg_km2", areas_km2)
    by_year = tows["index_kg_km2"].gt(0).groupby(tows["year"])
    missed = totals.isna().astype(float) @ swept_area.usual_shares(totals, areas_km2)
    columns = {"tows": by_year.size(), "catches": by_year.sum(), "in_missed_strata": missed}
    return pd.DataFrame(columns).assign(beyond_depths=np.nan).rename_axis("year").reset_index()


def _usual_shares(tows: pd.DataFrame, cells: pd.DataFrame) -> pd.Series:
    """Each cell's share of the stock, judged by its area and the catches at its depth."""
    shares = cells["area_km2"]
    if _has_depths(tows, cells):  # relative to a year's mean, so that rich years count no more than poor ones
        relative = tows["index_kg_km2"] / tows.groupby("year")["index_kg_km2"].transform("mean")
        known = tows.assign(relative=relative).dropna(subset=["relative", "depth_m"]).sort_values("depth_m")
        usual = known["relative"].rolling(_TOWS_OF_LIKE_DEPTH, center=True, min_periods=1).mean()
        shares = shares * np.interp(cells["depth_m"], known["depth_m"], usual)
    return shares / shares.sum()


def _has_depths(*tables: pd.DataFrame) -> bool:
    return all("depth_m" in table and table["depth_m"].notna().any() for table in tables)


def grid_strata(tows: pd.DataFrame, cells: pd.DataFrame) -> np.ndarray:
    """The tows' own, if the grid has the same ones, and otherwise those of their nearest cells."""
    from scipy.spatial import KDTree

    if "stratum" in tows and tows["stratum"].isin(cells["stratum"]).mean() > 0.5:
        return tows["stratum"].to_numpy()
    return cells["stratum"].to_numpy()[KDTree(cells[KM]).query(tows[KM])[1]]
