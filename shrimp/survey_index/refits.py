"""The index under other data and choices: fewer years, other meshes and no depth term."""

from dataclasses import replace

import numpy as np
import pandas as pd

from shrimp.advice import Retrospective, rules
from shrimp.errors import Unavailable
from shrimp.inference.mesh import Mesh
from shrimp.inference.result import TableFit, interval_series
from shrimp.settings import Arguments, overridden
from shrimp.survey_index.data import SurveyFit, data_of, model_inputs
from shrimp.survey_index.model import modelled, refit_index
from shrimp.survey_index.reference_points import IndexStatus


def retrospective(fit: SurveyFit, years: int = 3) -> Retrospective:
    """The model refitted without its last survey, without its last two, and so on up to ``years``.

    A survey that missed too much ground ends no peel, since it would have given no status. Peels have no intervals.
    Raises FitError if the fit failed, and Unavailable if the index is design-based.

    >>> survey_index.retrospective(fit, years=3).mohns_rho
    """
    years = overridden(Arguments(), years=years).years
    missed = data_of(fit).missed_years
    ends = [int(year) for year in modelled(fit).years[1:-1] if year not in missed]
    return Retrospective(fit, {year: _peel(fit, year) for year in ends[::-1][:years]}, ("index",))


def _peel(fit: SurveyFit, last_year: int) -> TableFit | None:
    index = refit(fit, last_year)
    series = interval_series(index.index, "index", index.to_numpy(), np.full(len(index), np.nan))
    peel = TableFit(np.nan, np.nan, (), {}, fit.model, pd.DataFrame(), series, {}, simulated=fit.simulated)
    return peel if index.notna().all() else None


def on_other_meshes(fit: SurveyFit, factors: tuple[float, ...]) -> dict[int, pd.Series]:
    """By the number of vertices, with the rim's."""
    data = data_of(modelled(fit))
    usual = len(data.own_mesh.vertices) if data.own_mesh else data.settings.model.mesh_vertices
    meshes = [data.built_mesh(round(usual * factor)) for factor in factors]
    return {len(mesh.vertices): refit(fit, mesh=mesh) for mesh in meshes}


def refit(fit: SurveyFit, last_year: float = np.inf, mesh: Mesh | None = None, **changes: str) -> pd.Series:
    """The index by year, with any ``changes`` to the model's settings. It is blank if the refit failed."""
    fit, data, size = modelled(fit), data_of(fit), len(fit.theta)
    model = data.settings.model.model_copy(update=fit.simplified | changes)
    other = replace(data, settings=overridden(data.settings, model=model), own_mesh=mesh or data.mesh)
    inputs = model_inputs(other, data.tows["index_kg_km2"].where(data.tows["year"] <= last_year))
    index = data.run(refit_index, inputs, model, fit.family, fit.theta, fit.covariance[:size, :size])
    return pd.Series(index, np.unique(inputs.year))


def outcomes(status: IndexStatus, others: dict[str, pd.Series]) -> pd.DataFrame:
    """The last year of each series, against the LRP's rule applied to that series."""
    rows = []
    for name, index in others.items():
        try:
            lrp = float(rules.level(status.rules[0], replace(status.history, estimate=index)))
        except (Unavailable, ValueError):
            lrp = np.nan
        rows.append((name, index.iloc[-1], index.iloc[-1] / lrp, bool(index.notna().all())))
    return pd.DataFrame(rows, columns=["fit", "biomass_t", "times_lrp", "converged"])


def largest_moves(history: rules.History, others: dict[str, pd.Series]) -> pd.Series:
    """The largest relative change that any of the series makes, for each year that can set a limit."""
    moves = (pd.DataFrame(others).div(history.estimate, axis=0) - 1).abs().max(axis=1).dropna()
    return moves.drop(list(history.excluded), errors="ignore")
