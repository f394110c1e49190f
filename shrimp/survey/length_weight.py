"""Weight at length, with an effect of depth and a Matern field over tows.

    log W = intercept + beta log(depth) + field(tow) + b log L + error

The field is Gaussian, so the likelihood is exact. It needs only each tow's means and sums of squares.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import k1

_MIN_TOWS_FOR_FIELD = 5
MIN_WEIGHED = 30


@dataclass(frozen=True)
class LengthWeightFit:
    """``kriging`` gives the field anywhere, as a weighted sum of its correlations with ``positions_km``."""

    intercept: float
    b: float
    depth_slope: float = 0.0
    mean_log_depth: float = 0.0
    residual_sd: float = 0.0
    field_sd: float = 0.0
    range_km: float = np.nan
    nll: float = np.nan
    weighed: int = 0
    positions_km: np.ndarray | None = None
    kriging: np.ndarray | None = None

    def log_a(self, tows: pd.DataFrame) -> np.ndarray:
        """The log of the mean weight at 1 mm, at each tow. Unknown depths count as average."""
        log_depth = np.log(tows.reindex(columns=["depth_m"])["depth_m"].to_numpy(float))
        by_depth = self.depth_slope * np.nan_to_num(log_depth - self.mean_log_depth)
        value = self.intercept + self.residual_sd**2 / 2 + by_depth
        if self.positions_km is None:
            return value
        correlation = _correlation(tows[["x_km", "y_km"]].to_numpy(), self.positions_km, self.range_km)
        return value + correlation @ self.kriging

    def tonnes(self, millions: pd.Series, length_mm: np.ndarray | pd.Series) -> pd.Series:
        """At average depth, and without the field. Millions times grams is tonnes."""
        return millions * weight_g(length_mm, self.intercept + self.residual_sd**2 / 2, self.b)


def weight_g(
    length_mm: np.ndarray | pd.Series, log_a: np.ndarray | float, b: np.ndarray | float
) -> np.ndarray:
    return np.exp(log_a + b * np.log(np.asarray(length_mm)))


def tow_statistics(shrimp: pd.DataFrame) -> pd.DataFrame:
    """Count, means and centred sums of squares of x = log length and y = log weight, by ``tow_row``."""
    weighed = shrimp.dropna(subset="weight_g")
    logs = pd.DataFrame({"x": np.log(weighed["carapace_mm"]), "y": np.log(weighed["weight_g"])})
    by_tow = logs.groupby(weighed["tow_row"])
    centred = logs - by_tow.transform("mean")
    products = pd.DataFrame(
        {"xx": centred["x"] ** 2, "xy": centred["x"] * centred["y"], "yy": centred["y"] ** 2}
    )
    return by_tow.mean().join(products.groupby(weighed["tow_row"]).sum()).assign(n=by_tow.size())


def fit_length_weight(tows: pd.DataFrame, spatial: bool = True) -> LengthWeightFit | None:
    """Maximum likelihood from ``tow_statistics`` joined to the tows; None if too few shrimp were weighed.

    Depth and the field are left out where there are too few tows to estimate them.
    """
    from scipy.optimize import minimize

    count = tows["n"].sum()
    if count < MIN_WEIGHED or tows["xx"].sum() < 1e-6:
        return None
    spatial = spatial and len(tows) >= _MIN_TOWS_FOR_FIELD
    log_depth = np.log(tows.reindex(columns=["depth_m"])["depth_m"])
    use_depth = spatial and log_depth.notna().all() and log_depth.std() > 1e-3
    depth_terms = [log_depth - log_depth.mean()] if use_depth else []
    columns = [tows["x"], np.ones(len(tows)), *depth_terms, tows["y"]]
    means = np.column_stack(columns)
    within = np.zeros((means.shape[1],) * 2)
    within[0, 0], within[0, -1], within[-1, 0], within[-1, -1] = tows[["xx", "xy", "xy", "yy"]].sum()
    positions = tows[["x_km", "y_km"]].to_numpy() if spatial and "x_km" in tows else None
    sizes = tows["n"].to_numpy()

    def profile(ratio: float, range_km: float) -> tuple[float, np.ndarray, float, np.ndarray]:
        """Given the field's variance over the error's, the rest is generalised least squares."""
        if positions is None:
            weighted, log_determinant = means * sizes[:, None], 0.0
        else:
            spread = np.diag(1 / sizes) + ratio * _correlation(positions, positions, range_km)
            weighted = np.linalg.solve(spread, means)
            log_determinant = np.linalg.slogdet(spread)[1] + np.log(sizes).sum()
        moments = within + means.T @ weighted
        slopes = np.linalg.solve(moments[:-1, :-1], moments[:-1, -1])
        variance = max(moments[-1, -1] - slopes @ moments[:-1, -1], 1e-12) / count
        nll = (count * (np.log(2 * np.pi * variance) + 1) + log_determinant) / 2
        return nll, slopes, variance, ratio * weighted @ np.append(-slopes, 1)

    ratio, range_km = 0.0, np.nan
    if positions is not None:
        extent = max(np.ptp(positions, axis=0).max(), 1e-3)
        starts = np.log([(share, extent * part) for share in (0.003, 0.03, 0.3) for part in (0.03, 0.2, 1)])
        bounds = np.log([(1e-6, 100), (extent / 100, extent * 5)])

        def objective(logs: np.ndarray) -> float:
            return profile(*np.exp(logs))[0]

        best = minimize(
            objective, min(starts, key=objective), method="L-BFGS-B", bounds=bounds, options={"eps": 1e-6}
        )
        ratio, range_km = np.exp(best.x)
    nll, slopes, variance, kriging = profile(ratio, range_km)
    return LengthWeightFit(
        intercept=slopes[1],
        b=slopes[0],
        depth_slope=slopes[2] if use_depth else 0.0,
        mean_log_depth=log_depth.mean() if use_depth else 0.0,
        residual_sd=np.sqrt(variance),
        field_sd=np.sqrt(ratio * variance),
        range_km=range_km,
        nll=nll,
        weighed=int(count),
        positions_km=positions,
        kriging=kriging,
    )


def tow_relations(
    tows: pd.DataFrame,
    statistics: pd.DataFrame,
    fallback: LengthWeightFit,
    fit_one: Callable[[pd.DataFrame], LengthWeightFit | None] = fit_length_weight,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each tow's ``log_a`` and ``b`` this year and (``next_log_a``, ``next_b``) next; and a table of the fits.

    A stratum and year without a fit uses ``fallback``. Unless both years have one, as in the last year, next
    year's weights at length are taken to be this year's. A ``fit_one`` that remembers spares those already done.
    """
    weighed = tows.join(statistics, how="inner")
    groups = weighed.groupby(["year", "stratum"])
    fits = {key: fit for key, rows in groups if (fit := fit_one(rows.reset_index(drop=True)))}
    parts = []
    for (year, stratum), rows in tows.groupby(["year", "stratum"]):
        now = fits.get((year, stratum), fallback)
        later = now if now is fallback else fits.get((year + 1, stratum), now)
        columns = {"log_a": now.log_a(rows), "b": now.b, "next_log_a": later.log_a(rows), "next_b": later.b}
        parts.append(pd.DataFrame(columns | {"residual_sd": now.residual_sd}, rows.index))
    names = ["weighed", "intercept", "b", "depth_slope", "field_sd", "range_km", "residual_sd"]
    table = [[*key, *(getattr(fit, name) for name in names)] for key, fit in fits.items()]
    by_tow = pd.concat(parts).loc[tows.index].reset_index(drop=True)
    return by_tow, pd.DataFrame(table, columns=["year", "stratum", *names])


def _correlation(points_km: np.ndarray, others_km: np.ndarray, range_km: float) -> np.ndarray:
    scaled = np.maximum(np.sqrt(8) / range_km * np.linalg.norm(points_km[:, None] - others_km, axis=2), 1e-12)
    return scaled * k1(scaled)
