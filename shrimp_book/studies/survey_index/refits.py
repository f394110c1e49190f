"""The index under other data and choices: fewer years, other meshes and no depth term."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from shrimp.language import say
from shrimp.survey_index.model import refit_index
from shrimp_book.cache import cached

if TYPE_CHECKING:
    from shrimp_book.assessment.survey_index import SurveyIndex

MESH_FACTORS = (0.7, 1.4)
_FEWEST_SURVEYS = 2


def peels(assessment: SurveyIndex, count: int) -> dict[int, pd.Series]:
    """By last year. A survey that missed too much ground ends no peel, since it would have given no status."""
    ends = [int(year) for year in assessment.spatial_fit().years[_FEWEST_SURVEYS - 1 : -1]]
    ends = [year for year in ends if year not in assessment.data.missed_years]
    return {year: _refit(assessment, last_year=year) for year in ends[::-1][:count]}


def on_other_meshes(assessment: SurveyIndex, factors: tuple[float, ...]) -> dict[str, pd.Series]:
    has_own = assessment.stock.has("mesh_vertices")
    usual = len(assessment.data.mesh.vertices) if has_own else assessment.settings.model.mesh_vertices
    sizes = [round(usual * factor) for factor in factors]
    counts = {size: len(assessment.data.built_mesh(size).vertices) for size in sizes}
    return {
        say("{count:,} vertices", count=count): _refit(assessment, vertices=size)
        for size, count in counts.items()
    }


def without_depth(assessment: SurveyIndex) -> dict[str, pd.Series]:
    return {say("Without depth"): _refit(assessment, has_depth=False)}


def _refit(
    assessment: SurveyIndex, last_year: int | None = None, vertices: int | None = None, has_depth: bool = True
) -> pd.Series:
    """The index by year, which is blank if the refit failed."""
    fit, data = assessment.spatial_fit(), assessment.data
    model = assessment.settings.model.model_copy(update=fit.simplified)
    density = data.tows["index_kg_km2"].where(data.tows["year"] <= (last_year or assessment.year))
    mesh = data.built_mesh(vertices) if vertices else data.mesh
    inputs = assessment.model_inputs(density, mesh=mesh, has_depth=has_depth)
    size = len(fit.theta)
    index = cached(refit_index, inputs, model, fit.family, fit.theta, fit.covariance[:size, :size])
    return pd.Series(index, sorted(set(inputs.year.tolist())))
