"""The survey's own estimate of biomass, from its tows and its design alone."""

import numpy as np
import pandas as pd

from shrimp.survey.geometry import KM, WHOLE_AREA
from shrimp.survey.precision import with_precision
from shrimp.survey.settings import Survey
from shrimp.survey.swept_area import swept_area_index

_REACH = 1.5  # times the distance within which a usual year has a tow for 95% of the cells


def design_index(
    tows: pd.DataFrame, column: str, areas_km2: dict[str, float], options: Survey, seed: int
) -> pd.DataFrame:
    """``estimate`` in tonnes, ``log_se`` and 95% limits by ``year``, from each tow's ``stratum`` and density.

    A year whose strata usually hold too little of the stock is blank.
    """
    tows = tows.loc[tows["stratum"].isin(list(areas_km2)), ["year", "stratum", column]]
    replicates = options.bootstrap_replicates
    index = swept_area_index(tows, column, areas_km2, options.min_coverage, replicates, seed)
    return index[["year"]].merge(with_precision(index), how="left")


def design_index_over_grid(
    tows: pd.DataFrame, column: str, cells: pd.DataFrame, options: Survey, seed: int
) -> pd.DataFrame:
    """The same, where only ``cells`` give the strata and their areas. A tow takes its nearest cell's stratum.

    With one stratum, it is the mean over the cells' area, and blank if too little of that was near a tow.
    """
    from scipy.spatial import KDTree

    gaps_km, nearest = KDTree(cells[KM]).query(tows[KM])
    strata = cells["stratum"].to_numpy() if "stratum" in cells else np.repeat(WHOLE_AREA, len(cells))
    is_inside = gaps_km <= options.max_distance_km + np.sqrt(cells["area_km2"].max())
    tows = tows.assign(stratum=strata[nearest])[is_inside]
    areas_km2 = {str(name): float(area) for name, area in cells["area_km2"].groupby(strata).sum().items()}
    index = design_index(tows, column, areas_km2, options, seed)
    if len(areas_km2) == 1:
        gaps = np.array([KDTree(rows[KM]).query(cells[KM])[0] for _, rows in tows.groupby("year")])
        is_near = gaps <= _REACH * np.median(np.quantile(gaps, 0.95, axis=1))
        coverage = np.average(is_near, axis=1, weights=cells["area_km2"])
        index.loc[coverage < options.min_coverage, index.columns.drop("year")] = np.nan
    return index
