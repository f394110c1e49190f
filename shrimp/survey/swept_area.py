"""The stratified swept-area estimate, with bootstrap limits (Smith 1996)."""

import numpy as np
import pandas as pd

from shrimp.survey.geometry import KM_PER_NM


def stratum_totals(tows: pd.DataFrame, column: str, areas_km2: dict[str, float]) -> pd.DataFrame:
    """Mean density times area / 1000 (kg/km2 to tonnes): years by strata, NaN where there were no tows."""
    means = tows.pivot_table(index="year", columns="stratum", values=column, aggfunc="mean")
    return means.reindex(columns=list(areas_km2)) * pd.Series(areas_km2) / 1000


def usual_shares(totals: pd.DataFrame, areas_km2: dict[str, float]) -> pd.Series:
    """Each stratum's usual share of the stock, from the best-covered years.

    A stratum that those years lack is given the others' mean density, so it counts as a gap in coverage.
    """
    sampled = totals.notna().sum(axis=1)
    areas = pd.Series(areas_km2)
    usual = totals[sampled == sampled.max()].mean()
    if not usual.sum() > 0:
        return areas / areas.sum()
    usual = usual.fillna(areas * usual.sum() / areas[usual.notna()].sum())
    return usual / usual.sum()


def swept_area_index(
    tows: pd.DataFrame,
    column: str,
    areas_km2: dict[str, float],
    min_coverage: float,
    replicates: int,
    seed: int,
) -> pd.DataFrame:
    """One row for each year with tows: ``estimate``, ``se``, 95 % ``lower`` and ``upper``, and its sampling.

    ``coverage`` is the share of the stock that the sampled strata usually hold. The estimate is divided by
    it, and is missing where it is under ``min_coverage``: a survey that missed the grounds is no collapse.
    A stratum with one tow borrows the relative scatter of tows in the other strata and years.
    """
    tows = tows.dropna(subset=column).sort_values(column)  # so that row order cannot change the resamples
    totals = stratum_totals(tows, column, areas_km2)
    shares = usual_shares(totals, areas_km2)
    scatter = _relative_scatter(tows, column)
    complete = totals.dropna()
    complete = complete[complete.sum(axis=1) > 0]

    rows = []
    for year, of_year in tows.groupby("year"):
        rng = np.random.default_rng([seed, year])
        densities = {stratum: values.to_numpy() for stratum, values in of_year.groupby("stratum")[column]}
        sampled = list(densities)
        coverage = 1.0 if len(sampled) == len(areas_km2) else shares[sampled].sum()
        row = {
            "year": year,
            "tows": len(of_year),
            "coverage": coverage,
            "strata_missed": len(areas_km2) - len(sampled),
            "strata_with_one_tow": sum(len(values) == 1 for values in densities.values()),
        }
        if coverage >= min_coverage:
            by_stratum = (
                _resampling_weights(len(values), scatter, replicates, rng) @ values * areas_km2[name] / 1000
                for name, values in densities.items()
            )
            resampled = sum(by_stratum) / np.full(replicates, coverage)
            if coverage < 1 and len(complete) > 1:  # the share that was missed varies from year to year
                seen = (complete[sampled].sum(axis=1) / complete.sum(axis=1)).clip(lower=0.01)
                resampled *= coverage / rng.choice(seen, replicates)
            lower, upper = np.quantile(resampled, [0.025, 0.975])
            estimate = totals.loc[year].sum() / coverage
            row |= {"estimate": estimate, "se": resampled.std(ddof=1), "lower": lower, "upper": upper}
        rows.append(row)
    sampling = ["tows", "coverage", "strata_missed", "strata_with_one_tow"]
    return pd.DataFrame(rows).reindex(columns=["year", "estimate", "se", "lower", "upper", *sampling])


def stratified_mean(
    tows: pd.DataFrame, values: pd.Series, areas_km2: dict[str, float], min_coverage: float
) -> pd.Series:
    """By year, and blank if the strata sampled usually hold too little of the stock."""
    rows = tows[["year", "stratum"]].assign(value=values)
    index = swept_area_index(rows, "value", areas_km2, min_coverage, replicates=2, seed=0)
    return index.set_index("year")["estimate"] * 1000 / sum(areas_km2.values())


def swept_area_parts(
    tows: pd.DataFrame,
    parts: pd.DataFrame,
    areas_km2: dict[str, float],
    index: pd.DataFrame,
    replicates: int,
    seed: int,
) -> pd.DataFrame:
    """Stratified totals, with limits, of every column of ``parts``, which has a row of densities for each tow.

    It covers the years in which the biomass ``index`` has an estimate, and is raised by the same coverage.
    """
    scatter = _relative_scatter(tows, "biomass_kg_km2")
    coverage = index.dropna(subset="estimate").set_index("year")["coverage"]
    tows = tows.loc[parts.index].sort_values(["biomass_kg_km2", "tow"])
    frames = []
    for year, of_year in tows[tows["year"].isin(coverage.index)].groupby("year"):
        rng = np.random.default_rng([seed, year])
        estimate, resampled = 0.0, 0.0
        for stratum, rows in of_year.groupby("stratum"):
            values = parts.loc[rows.index].to_numpy() * areas_km2[stratum] / coverage[year]
            estimate += values.mean(axis=0)
            resampled += _resampling_weights(len(rows), scatter, replicates, rng) @ values
        lower, upper = np.quantile(resampled, [0.025, 0.975], axis=0)
        labels = parts.columns.to_frame(index=False)
        frames.append(labels.assign(year=year, estimate=estimate, lower=lower, upper=upper))
    return pd.concat(frames, ignore_index=True)


def _relative_scatter(tows: pd.DataFrame, column: str) -> np.ndarray:
    cells = tows.groupby(["year", "stratum"])[column]
    return np.sort((tows[column] / cells.transform("mean"))[cells.transform("size") > 1].dropna())


def _resampling_weights(
    count: int, scatter: np.ndarray, replicates: int, rng: np.random.Generator
) -> np.ndarray:
    """Replicates by tows: the weights that give a resampled mean of one stratum."""
    if count > 1:
        # Resampling n - 1 of n gives the unbiased variance (Rao and Wu 1988).
        return rng.multinomial(count - 1, np.full(count, 1 / count), replicates) / (count - 1)
    return rng.choice(scatter, (replicates, 1)) if len(scatter) else np.full((replicates, 1), np.nan)


def swept_km2(distance_nm: pd.Series, width_m: pd.Series | float) -> pd.Series:
    return distance_nm * KM_PER_NM * width_m / 1000


def with_density(tows: pd.DataFrame) -> pd.DataFrame:
    """With ``biomass_kg_km2``: as given, or else each catch over the area that its tow swept."""
    if "biomass_kg_km2" in tows:
        return tows
    return tows.assign(biomass_kg_km2=tows["catch_kg"] / swept_km2(tows["distance_nm"], tows["wing_m"]))
