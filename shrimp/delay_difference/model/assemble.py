"""Each model's view of the tables. SDD sees the index, TLM the pooled tows, SEAM the tows by knot."""

from dataclasses import replace

import numpy as np
import pandas as pd

from shrimp.delay_difference.model.arrays import ModelInputs, long_observations
from shrimp.inference import mesh
from shrimp.survey.geometry import KM
from shrimp.survey.knots import Knots, nearest_site
from shrimp.survey.precision import with_precision

DENSITIES = ("biomass_kg_km2", "recruits_kg_km2")
GROWTH = ["g", "g_recruits"]


def supplied_series(index: pd.DataFrame, group: str) -> pd.DataFrame:
    """The ``biomass``, ``recruits`` or ``ssb`` of an index table, with its precision where that is given."""
    names = {"t": "estimate", "cv": "cv", "lower_t": "lower", "upper_t": "upper"}
    return with_precision(index.rename(columns={f"{group}_{end}": name for end, name in names.items()}))


def sdd_index(biomass: pd.DataFrame, recruits: pd.DataFrame) -> pd.DataFrame:
    """The survey's two series side by side."""
    groups = {"biomass": biomass.set_index("year"), "recruits": recruits.set_index("year")}
    columns = {f"{name}_t": series["estimate"] for name, series in groups.items()}
    columns |= {f"{name}_log_se": series["log_se"] for name, series in groups.items()}
    return pd.DataFrame(columns).reset_index()


def sdd_inputs(index: pd.DataFrame, catch_t: pd.Series, growth: pd.DataFrame) -> ModelInputs:
    """A zero index has no logarithm, so it counts as unobserved. A year without a CV takes the others' mean."""
    observations = long_observations(index, ("biomass_t", "recruits_t"))
    inputs = _one_site("sdd", observations[observations["value"] > 0], catch_t, growth)
    log_se = index.set_index("year")[["biomass_log_se", "recruits_log_se"]].reindex(inputs.years)
    return replace(inputs, survey_log_se=log_se.fillna(log_se.mean()).fillna(0).to_numpy(float))


def tlm_inputs(tows: pd.DataFrame, area_km2: float, catch_t: pd.Series, growth: pd.DataFrame) -> ModelInputs:
    """Each tow, raised to the whole area, is one observation of the total in tonnes."""
    observations = long_observations(tows, DENSITIES)
    observations["value"] = observations["value"] * area_km2 / 1000
    return _one_site("tlm", observations, catch_t, growth)


def seam_inputs(
    tows: pd.DataFrame,
    knots: Knots,
    catch_t: pd.DataFrame,
    growth_by_stratum: dict[str, pd.DataFrame],
    mesh_tables: tuple[pd.DataFrame, pd.DataFrame] | None,
) -> ModelInputs:
    """``catch_t`` is years by knots. A knot that straddles strata grows at their area-weighted mean."""
    years = catch_t.index.to_numpy()
    areas_km2 = knots.areas_km2.sum(axis=1)
    growth = np.stack([growth_by_stratum[stratum].loc[years, GROWTH] for stratum in knots.strata], axis=1)
    tonnes = {"": areas_km2 / 1000}
    if len(knots.strata) > 1:
        tonnes |= dict(zip(knots.strata, knots.areas_km2.T / 1000, strict=True))
    observations = long_observations(tows, DENSITIES, knots.nearest(tows[KM].to_numpy()))
    return ModelInputs(
        model="seam",
        years=years,
        sites=knots.names,
        catch=catch_t.to_numpy() * 1000 / areas_km2,
        growth=(knots.areas_km2 / areas_km2[:, None]) @ growth,
        observations=_within(observations, years),
        tonnes=tonnes,
        positions_km=knots.positions_km,
        mesh=_spectrum(knots, *mesh_tables) if mesh_tables else None,
    )


def _one_site(
    model: str, observations: pd.DataFrame, catch_t: pd.Series, growth: pd.DataFrame
) -> ModelInputs:
    years = catch_t.index.to_numpy()
    rates = growth.loc[years, GROWTH].to_numpy()[:, None]
    catch = catch_t.to_numpy(float)[:, None]
    return ModelInputs(model, years, ("all",), catch, rates, _within(observations, years), {"": np.ones(1)})


def _within(observations: pd.DataFrame, years: np.ndarray) -> pd.DataFrame:
    return observations[observations["year"].isin(years)].reset_index(drop=True)


def _spectrum(knots: Knots, vertices: pd.DataFrame, triangles: pd.DataFrame) -> mesh.MeshSpectrum:
    grid = mesh.Mesh.from_tables(vertices, triangles)
    return grid.spectrum(nearest_site(knots.positions_km, grid.vertices))
