"""Bring catch and growth to the spatial scale of each model."""

import numpy as np
import pandas as pd

from shrimp.survey.geometry import KM
from shrimp.survey.knots import Knots


def survey_biomass_by_knot(tows: pd.DataFrame, knots: Knots, years: np.ndarray) -> np.ndarray:
    """Density times area: years by knots by strata.

    A knot has few tows in any one year, so its density is a mean in which a tow's weight halves with each
    year of distance. A knot without tows takes the mean of them all.
    """
    weights = 0.5 ** np.abs(years[:, None] - tows["year"].to_numpy())
    at_knot = np.eye(len(knots.names))[knots.nearest(tows[KM].to_numpy())]
    at_knot[:, at_knot.sum(axis=0) == 0] = 1
    density = (weights * tows["biomass_kg_km2"].to_numpy()) @ at_knot / (weights @ at_knot)
    # The floor lets a stratum where the survey never caught anything still take its landings.
    return density.clip(min=1e-9)[..., None] * knots.areas_km2


def catch_by_knot(
    landings: pd.DataFrame, knots: Knots, biomass: np.ndarray, years: np.ndarray
) -> pd.DataFrame:
    """Tonnes, years by knots. Catch known only by year or stratum is spread in proportion to ``biomass``."""
    if "knot" in landings:
        catch = _by(landings, "knot", knots.names, years)
    elif "stratum" in landings:
        shares = biomass / biomass.sum(axis=1, keepdims=True)
        catch = np.einsum("ts,tks->tk", _by(landings, "stratum", knots.strata, years), shares)
    else:
        shares = biomass.sum(axis=2) / biomass.sum(axis=(1, 2))[:, None]
        catch = catch_by_year(landings, years).to_numpy()[:, None] * shares
    return pd.DataFrame(catch, index=pd.Index(years, name="year"), columns=list(knots.names))


def catch_by_stratum(landings: pd.DataFrame, shares: pd.Series, years: np.ndarray) -> pd.DataFrame:
    """Tonnes, years by strata. Catch known only by year is spread by the strata's ``shares`` of biomass."""
    if "stratum" in landings:
        catch = _by(landings, "stratum", tuple(shares.index), years)
    else:
        catch = np.outer(catch_by_year(landings, years), shares)
    return pd.DataFrame(catch, index=years, columns=shares.index)


def catch_by_year(landings: pd.DataFrame, years: np.ndarray) -> pd.Series:
    return landings.groupby("year")["catch_t"].sum().loc[years]


def measured_growth(growth: pd.DataFrame, strata: list[str], years: np.ndarray) -> dict[str, pd.DataFrame]:
    """Each stratum's ``g`` and ``g_recruits`` by year, blank where they are unknown."""
    rows = {name: growth[growth["stratum"] == name] if "stratum" in growth else growth for name in strata}
    return {name: table.set_index("year")[["g", "g_recruits"]].reindex(years) for name, table in rows.items()}


def completed_growth(measured: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """An unknown rate takes its stratum's mean over the other years, or failing that the stock's."""
    overall = pd.concat(measured.values()).mean()
    return {name: rates.fillna(rates.mean().fillna(overall)) for name, rates in measured.items()}


def weighted_by_stratum(by_stratum: dict[str, pd.DataFrame], shares: pd.DataFrame) -> pd.DataFrame:
    """The strata's tables weighted by ``shares``, which has a row for each stratum and the tables' columns."""
    return pd.DataFrame(sum(table * shares.loc[name] for name, table in by_stratum.items()))


def _by(landings: pd.DataFrame, column: str, names: tuple[str, ...], years: np.ndarray) -> np.ndarray:
    table = landings.pivot_table("catch_t", "year", column, aggfunc="sum", fill_value=0.0)
    return table.reindex(columns=list(names), fill_value=0.0).loc[years].to_numpy(float)
