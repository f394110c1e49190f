"""The way in for an analyst who has DataFrames and no stock folder."""

import pandas as pd

from shrimp.errors import InputError, Problem
from shrimp.frames import checked, duplicate_problems, row_problems
from shrimp.schemas import GRID, STRATA, TOWS
from shrimp.settings import overridden
from shrimp.survey.geometry import WHOLE_AREA
from shrimp.survey.projections import project
from shrimp.survey.swept_area import swept_km2
from shrimp.survey_index.checks import missing_columns, require_usable, uses_grid
from shrimp.survey_index.data import IndexData, SurveyFit
from shrimp.survey_index.fitting import fit_data
from shrimp.survey_index.settings import IndexSettings


def fit(
    tows: pd.DataFrame,
    grid: pd.DataFrame | None = None,
    strata: pd.DataFrame | None = None,
    *,
    crs: str | None = None,
    survey: dict[str, float] | None = None,
    seed: int = 1,
    **model: object,
) -> SurveyFit:
    """A spatiotemporal ``index`` in tonnes, summed over the ``grid``. With only ``strata`` it is design-based.

    The frames have the columns of the stock folder's files. ``crs``, ``survey`` and ``seed`` are as in ``stock.yml``,
    and the other keywords are those under its ``model``, such as ``family``, ``depth`` and ``mesh_vertices``. A fit
    that fails, or strays from the survey's own estimates, says so in ``checks``.

    >>> fit = survey_index.fit(tows, grid, family="tweedie", depth="quadratic")
    >>> fit.series("index")
    """
    settings = overridden(IndexSettings(), seed=seed, survey=survey, model=model)
    settings = overridden(settings, model=settings.model.settled(grid is None))
    files = {"tows": "tows", "grid": "grid", "strata": "strata", "settings": "argument"}
    tables = {"tows": checked(tows, TOWS, "tows")}
    if grid is not None:
        tables["grid"] = checked(grid, GRID, "grid")
    elif strata is None or settings.model.index != "design-based":
        remedy = "give one, or give strata and no option of the model"
        raise InputError(Problem("grid", "nothing gives the area to sum over", remedy))
    areas_km2 = (
        {} if strata is None else dict(checked(strata, STRATA, "strata")[["stratum", "area_km2"]].values)
    )
    tables = project(tables, files, {}, crs)[0]
    tows, grid = tables["tows"], tables.get("grid")
    problems = list(missing_columns(tables, areas_km2, settings.model, files))
    if grid is not None:  # sdmTMB's users keep a copy of it for every year
        problems += duplicate_problems("grid", grid, list(grid))
    if len(areas_km2) <= 1:
        tows = tows.assign(stratum=next(iter(areas_km2), WHOLE_AREA))
    elif "stratum" in tows:
        unknown = tows["stratum"][~tows["stratum"].isin(list(areas_km2))]
        problems += row_problems("tows", unknown, "stratum", "'{}' is not known".format, "add it to strata")
    if problems:
        raise InputError(*problems)
    if "biomass_kg_km2" not in tows:
        tows["biomass_kg_km2"] = tows["catch_kg"] / swept_km2(tows["distance_nm"], tows["wing_m"])
    cells = grid if uses_grid(tables, areas_km2, settings.model) else pd.DataFrame()
    data = IndexData(tows.assign(index_kg_km2=tows["biomass_kg_km2"]), cells, areas_km2, settings)
    require_usable(data, files)
    return fit_data(data)
