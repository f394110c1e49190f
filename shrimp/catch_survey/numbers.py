"""Catch and survey indices in numbers, and the spawners and eggs among the survey's lengths."""

import numpy as np
import pandas as pd
from scipy.special import expit

from shrimp.errors import Unavailable
from shrimp.inference.mixed import predict_blanks
from shrimp.survey.growth import GrowthCurve
from shrimp.survey.settings import Biology
from shrimp.survey.swept_area import stratified_mean

TOW_KEY = ["year", "stratum", "tow"]


def catch_in_numbers(landings: pd.DataFrame) -> pd.DataFrame:
    """Adds ``catch_millions``. A cell without a sample is ``modelled``, by year, state and month effects on mean
    weight.

    A month that was never sampled borrows the effect of the nearest that was.
    """
    rows = landings[landings["catch_t"] > 0]
    sampled = rows.loc[rows["mean_weight_g"].notna(), "month"].drop_duplicates().sort_values().to_numpy()
    if not len(sampled):
        raise Unavailable("no month has a mean weight")
    apart = np.abs((rows["month"].to_numpy()[:, None] - sampled + 6) % 12 - 6)
    factors = rows[["year", "state"]].assign(month=sampled[apart.argmin(axis=1)])
    weight_g = predict_blanks(rows["mean_weight_g"], factors)
    is_modelled = landings["mean_weight_g"].isna() & (landings["catch_t"] > 0)
    table = landings.assign(modelled=is_modelled, mean_weight_g=weight_g.where(weight_g > 0))
    millions = table["catch_t"] / table["mean_weight_g"]
    return table.assign(catch_millions=millions.mask(table["catch_t"] == 0, 0))


def expanded_trips(landings: pd.DataFrame) -> pd.DataFrame:
    """By year: the trips reported, raised by landings over the weight that they report, but never lowered.

    A cell without reports takes its year's catch per trip.
    """
    reported = landings[(landings["reported_trips"] > 0) & (landings["reported_t"] > 0)]
    raising = (reported["catch_t"] / reported["reported_t"]).clip(lower=1)
    trips = (reported["reported_trips"] * raising).groupby(reported["year"]).sum()
    per_trip_t = reported[["catch_t", "reported_t"]].max(axis=1).groupby(reported["year"]).sum() / trips
    unreported_t = landings["catch_t"].drop(reported.index).groupby(landings["year"]).sum()
    trips = trips + unreported_t.reindex(trips.index, fill_value=0) / per_trip_t
    return pd.DataFrame({"trips": trips, "kg_per_trip": 1000 * per_trip_t}).reset_index()


def geometric_mean(
    tows: pd.DataFrame, values: pd.Series, areas_km2: dict[str, float], min_coverage: float
) -> pd.Series:
    """Through log(n + 1), so that empty tows count."""
    return np.expm1(stratified_mean(tows, np.log1p(values), areas_km2, min_coverage))


def retention(paired: pd.DataFrame, lengths_mm: tuple[float, float] | None) -> pd.DataFrame:
    """At each length, the mean over tows of the commercial codend's catch over the control's."""
    rows = paired[(paired["control_n"] > 0) & paired["carapace_mm"].between(*(lengths_mm or (0, np.inf)))]
    ratios = rows["experimental_n"] / rows["control_n"]
    return ratios.groupby(rows["carapace_mm"]).mean().reset_index(name="retained")


def fit_selectivity(ratios: pd.DataFrame) -> tuple[float, float]:
    """a and b of the logistic curve, by least squares, since a ratio can exceed one."""
    from scipy.optimize import least_squares

    if len(ratios) < 4:
        raise Unavailable("it has fewer than four lengths")
    length_mm, retained = ratios["carapace_mm"].to_numpy(), ratios["retained"].to_numpy()
    start = [0.5, length_mm.mean()]
    slope, half_mm = least_squares(lambda x: expit(x[0] * (length_mm - x[1])) - retained, start).x
    if not (slope > 0 and length_mm.min() < half_mm < length_mm.max()):
        raise Unavailable("retention does not rise through a half within its lengths")
    return float(slope), float(-slope * half_mm)


def share_kept(length_mm: np.ndarray, selectivity: tuple[float, float]) -> np.ndarray:
    return expit(selectivity[0] * length_mm + selectivity[1])


def recruitment_shares(
    length_mm: np.ndarray, selectivity: tuple[float, float], growth: GrowthCurve
) -> dict[str, np.ndarray]:
    """Post-recruits are those that the fishery would keep now. Recruits are the others that it would in a year."""
    now, later = (share_kept(mm, selectivity) for mm in (length_mm, growth.a_year_later(length_mm)))
    return {"recruit": (1 - now) * later, "postrecruit": now}


def survey_indices(
    catches: pd.DataFrame,
    selectivity: tuple[float, float],
    biology: Biology,
    design: tuple[dict[str, float], float],
    mean: str,
) -> pd.DataFrame:
    """By year: both stratified means of all shrimp, the two indices on that ``mean``'s scale, and any mean weights.

    ``design`` is the strata's areas, and the least share of them that a year must cover.
    """
    growth = GrowthCurve(**dict(biology.von_bertalanffy or {}))
    length_mm = catches["carapace_mm"].fillna(1).to_numpy()  # only empty tows have no length
    shares = recruitment_shares(length_mm, selectivity, growth)
    counts = {name: share * catches["number"] for name, share in shares.items()}
    if relation := biology.length_weight:
        counts |= {f"{name}_g": count * relation.a * length_mm**relation.b for name, count in counts.items()}
    counts = {"arithmetic": catches["number"]} | counts
    tows = catches[TOW_KEY].assign(**counts).groupby(TOW_KEY, as_index=False).sum()
    means = pd.DataFrame({name: stratified_mean(tows, tows[name], *design) for name in counts})
    table = means[["arithmetic"]].assign(geometric=geometric_mean(tows, tows["arithmetic"], *design))
    for name in shares:
        table[f"{name}_index"] = means[name] * table[mean] / table["arithmetic"]
        if relation:
            table[f"{name}_weight_g"] = means[f"{name}_g"] / means[name]
    return table.reset_index()


def catch_weight_g(catch_t: pd.Series, catch_millions: pd.Series, years: int) -> float:
    """That of a caught shrimp, over the last ``years`` in which both are known. NaN if there is none."""
    both = pd.DataFrame({"t": catch_t, "millions": catch_millions}).astype(float)
    recent = both[(both > 0).all(axis=1)].sort_index().tail(years)
    return float(recent["t"].sum() / recent["millions"].sum()) if len(recent) else np.nan


def numbers_at_length(catches: pd.DataFrame, areas_km2: dict[str, float]) -> pd.DataFrame:
    """The mean number per tow at each length, over the strata that each year sampled."""
    tows = catches[TOW_KEY].drop_duplicates().groupby(["year", "stratum"]).size().reset_index(name="tows")
    area = tows["stratum"].map(areas_km2).astype(float)
    tows["weight"] = area / area.groupby(tows["year"]).transform("sum") / tows["tows"]
    rows = catches.dropna(subset="carapace_mm").merge(tows, on=["year", "stratum"])
    rows = rows.assign(number=rows["number"] * rows["weight"])
    return rows.groupby(["year", "carapace_mm"], as_index=False)["number"].sum()


def spawning_indices(
    catches: pd.DataFrame,
    schedule: pd.DataFrame,
    growth: GrowthCurve,
    areas_km2: dict[str, float],
    min_coverage: float,
) -> pd.DataFrame:
    """Stratified means per tow. The ``schedule`` by age is read at each length, between its ages' mean lengths."""
    length_mm, age_mm = catches["carapace_mm"].fillna(0), growth.length_mm(schedule["age"].to_numpy())
    females = catches["number"] * np.interp(length_mm, age_mm, schedule["female_share"], left=0)
    amounts = {
        "ssb_kg": females * np.interp(length_mm, age_mm, schedule["female_weight_g"]) / 1000,
        "eggs_millions": females * np.interp(length_mm, age_mm, schedule["fecundity"]) / 1e6,
    }
    tows = catches[TOW_KEY].assign(**amounts).groupby(TOW_KEY, as_index=False).sum()
    means = {name: stratified_mean(tows, tows[name], areas_km2, min_coverage) for name in amounts}
    return pd.DataFrame(means).reset_index()
