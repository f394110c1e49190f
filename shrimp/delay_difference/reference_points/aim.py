"""An Index Method (Rago and Legault 2014): the relative catch at which the stock just replaces itself."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shrimp.delay_difference.reference_points.history import CATCH, STOCK, checked_history
from shrimp.delay_difference.settings import Aim
from shrimp.errors import Unavailable
from shrimp.inference.regression import Line, fit_line
from shrimp.language import say
from shrimp.printing import Printable
from shrimp.settings import overridden

_MIN_YEARS = 5
_SHUFFLES = 2000


@dataclass(frozen=True, repr=False)
class Replacement(Printable):
    """What ``replacement`` gives. ``line`` is that of the log ``ratio`` on the log ``relative_f`` of the ``points``."""

    points: pd.DataFrame
    line: Line
    reference: float | None
    """The relative F at which the ratio is one. None unless the slope is negative."""
    p_shuffled: float
    """The share of shuffled series that show as clear a link. Unless it is small, the reference means nothing."""

    def _overview(self) -> tuple[str, pd.DataFrame]:
        found = {"reference": self.reference, "slope": self.line.slope, "p_shuffled": self.p_shuffled}
        return f"An Index Method, on {len(self.points)} years.", pd.DataFrame([found], dtype=float)


def replacement(
    history: pd.DataFrame, index_years: int = 3, parent_lags: Sequence[int] = (4, 5, 6), seed: int = 1
) -> Replacement:
    """An Index Method, from ``year``, ``stock_t`` and ``catch_t``. A year with a blank or zero catch is left out.

    Catch is divided by the mean stock of ``index_years`` years, and the stock by its mean ``parent_lags`` ago.
    Raises Unavailable if the lags leave too few years.

    >>> delay_difference.reference_points.replacement(history, parent_lags=[3, 4, 5]).reference
    """
    options = overridden(Aim(), index_years=index_years, parent_lags=parent_lags)
    table = checked_history(history, STOCK, CATCH)
    stock, catch = table["stock_t"].to_numpy(), table["catch_t"].replace(0, np.nan).to_numpy()
    relative_f, ratio = _ratios(stock[None], catch[None], options)
    usable = np.isfinite(relative_f + ratio)[0]
    if usable.sum() < _MIN_YEARS:
        counts = {"years": usable.sum(), "needed": _MIN_YEARS}
        raise Unavailable(say("its lags leave {years} years, and it needs {needed}", **counts))
    points = pd.DataFrame({"year": table.index, "relative_f": relative_f[0], "ratio": ratio[0]})[usable]
    if min(points["relative_f"].nunique(), points["ratio"].nunique()) < 2:
        raise Unavailable(say("no series varies over {count} years or more", count=_MIN_YEARS))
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
        padded = [np.pad(stock, ((0, 0), (lag, 0)), constant_values=np.nan) for lag in lags]
        return np.mean([one[:, : stock.shape[1]] for one in padded], axis=0)

    return catch / mean_at(list(range(options.index_years))), stock / mean_at(options.parent_lags)


def _shuffled(values: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    copies, known = np.tile(values, (_SHUFFLES, 1)), np.isfinite(values)
    copies[:, known] = rng.permuted(copies[:, known], axis=1)
    return copies
