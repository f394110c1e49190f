"""Indicators from the shrimp survey's samples, other surveys and satellites. Each is a series by year."""

import numpy as np
import pandas as pd
import shapely

from shrimp.survey.swept_area import stratified_mean

TRANSITION_STAGES = ("transitional", "primiparous")
FEMALE_STAGES = ("primiparous", "multiparous", "female")
_SPRING_HALF_MONTHS = [(2, 2), (3, 1)]


def survey_cv(tows: pd.DataFrame) -> pd.Series:
    """In percent, of the tows' catches pooled over strata: a measure of patchiness, not of the index's error."""
    column = "catch_kg" if "catch_kg" in tows else "biomass_kg_km2"
    catches = tows.dropna(subset="biomass_kg_km2").groupby("year")[column]
    return 100 * catches.std() / catches.mean()


def mean_of_samples(shrimp: pd.DataFrame, sample: str, statistic: str = "mean") -> pd.Series:
    """A statistic of each sample's lengths, and then the plain mean over the year's samples."""
    return shrimp.groupby(["year", sample])["carapace_mm"].agg(statistic).groupby("year").mean()


def mean_length(numbers: pd.DataFrame, column: str) -> pd.Series:
    totals = numbers.groupby("year")[column].sum()
    return (numbers["carapace_mm"] * numbers[column]).groupby(numbers["year"]).sum() / totals


def size_at(stages: tuple[str, ...], shrimp: pd.DataFrame, sample: str, number: str) -> pd.Series:
    """The mean length at those stages: by ``sample`` if there is that column, or else weighted by ``number``."""
    rows = shrimp[shrimp["stage"].isin(stages)]
    return mean_of_samples(rows, sample) if sample in rows else mean_length(rows, number)


def spring_sst(sst: pd.DataFrame) -> pd.Series:
    """Mid-February to mid-March, when eggs hatch."""
    spring = pd.MultiIndex.from_frame(sst[["month", "half"]]).isin(_SPRING_HALF_MONTHS)
    return sst[spring].groupby("year")["sst_c"].mean()


def catch_per_tow(
    tows: pd.DataFrame, columns: list[str], areas_km2: dict[str, float], tow_nm: float, min_coverage: float
) -> pd.Series:
    """The stratified mean of the columns' average per tow of ``tow_nm``. A year that missed the strata has none."""
    rows = tows[tows["stratum"].isin(areas_km2)]
    catch = rows[columns].mean(axis=1, skipna=False) * tow_nm / rows.get("distance_nm", tow_nm)
    if catch.isna().all():
        return pd.Series(dtype=float)
    return stratified_mean(rows, catch, areas_km2, min_coverage)


def near(tows: pd.DataFrame, polygons: list[shapely.Geometry], distance_km: float) -> pd.DataFrame:
    """All of the tows, if there are no polygons."""
    if not polygons:
        return tows
    points = shapely.points(tows[["x_km", "y_km"]].to_numpy())
    return tows[shapely.dwithin(shapely.union_all(polygons), points, distance_km)]


def thin_years(tows: pd.DataFrame, cell_km: float, min_coverage: float) -> list[int]:
    """Those that towed in less than ``min_coverage`` of the median year's number of grid cells."""
    cells = np.floor(tows[["x_km", "y_km"]] / cell_km).assign(year=tows["year"])
    counts = cells.drop_duplicates().groupby("year").size()
    return counts.index[counts < min_coverage * counts.median()].tolist()


def area_occupied(tows: pd.DataFrame, cell_km: float) -> pd.Series:
    """The percentage of the grid cells towed in which shrimp were caught."""
    cells = [tows["year"], np.floor(tows["x_km"] / cell_km), np.floor(tows["y_km"] / cell_km)]
    return 100 * (tows["shrimp_n"] > 0).groupby(cells).any().groupby(level=0).mean()


def a_year_later(values: pd.Series) -> pd.Series:
    """An autumn survey speaks to the next June's stock."""
    return values.set_axis(values.index + 1)
