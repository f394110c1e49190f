"""An Index Method (Rago and Legault 2014): the relative catch at which the stock just replaces itself."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shrimp.delay_difference.settings import Aim
from shrimp.errors import Unavailable
from shrimp.inference.regression import Line, fit_line
from shrimp.language import say

_MIN_YEARS = 5
_SHUFFLES = 2000


@dataclass(frozen=True)
class Replacement:
    """``line`` is of the log ratio on log relative F. ``reference`` is None unless its slope is negative."""

    points: pd.DataFrame  # year, relative_f, ratio
    line: Line
    reference: float | None
    p_shuffled: float


def replacement(stock_t: pd.Series, catch_t: pd.Series, options: Aim, seed: int) -> Replacement:
    """Both series are indexed by year. Raises Unavailable if the lags leave too few years."""
    years = np.arange(stock_t.index.min(), stock_t.index.max() + 1)
    stock, catch = stock_t.reindex(years).to_numpy(), catch_t[catch_t > 0].reindex(years).to_numpy(float)
    relative_f, ratio = _ratios(stock[None], catch[None], options)
    usable = np.isfinite(relative_f + ratio)[0]
    if usable.sum() < _MIN_YEARS:
        raise Unavailable(
            say("its lags leave {years} years, and it needs {needed}", years=usable.sum(), needed=_MIN_YEARS)
        )
    points = pd.DataFrame({"year": years, "relative_f": relative_f[0], "ratio": ratio[0]})[usable]
    line = fit_line(np.log(points["relative_f"]), np.log(points["ratio"]))
    reference = float(np.exp(np.clip(-line.intercept / line.slope, -30, 30))) if line.slope < 0 else None

    # The two ratios share the year's stock, which alone would correlate them. Shuffled series show by how much.
    rng = np.random.default_rng([seed, 3])
    shuffled = _ratios(_shuffled(stock, rng), _shuffled(catch, rng), options)
    x, y = (pd.DataFrame(np.log(values[:, usable]).T) for values in shuffled)
    observed = np.sign(line.slope) * np.sqrt(line.r_squared)
    return Replacement(points, line, reference, float((x.corrwith(y) <= observed).mean()))


def _ratios(stock: np.ndarray, catch: np.ndarray, options: Aim) -> tuple[np.ndarray, np.ndarray]:
    def mean_at(lags: list[int]) -> np.ndarray:
        lagged = [
            np.pad(stock, ((0, 0), (lag, 0)), constant_values=np.nan)[:, : stock.shape[1]] for lag in lags
        ]
        return np.mean(lagged, axis=0)

    return catch / mean_at(list(range(options.index_years))), stock / mean_at(options.parent_lags)


def _shuffled(values: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    copies, known = np.tile(values, (_SHUFFLES, 1)), np.isfinite(values)
    copies[:, known] = rng.permuted(copies[:, known], axis=1)
    return copies
