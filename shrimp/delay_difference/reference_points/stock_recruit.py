"""Recruits against the stock of the year before.

``pairs`` has ``year`` (the recruits'), ``stock_t`` and ``recruits_t``.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shrimp.delay_difference.reference_points.history import RECRUITS, STOCK, checked_history
from shrimp.errors import Unavailable
from shrimp.inference.regression import fit_line
from shrimp.language import say
from shrimp.printing import Printable

MIN_PAIRS = 5
MIN_SKILL = 0.1


@dataclass(frozen=True)
class Curve:
    """R = alpha min(S, cap) exp(-beta S): Ricker's with no cap, and the hockey stick with beta zero."""

    alpha: float
    beta: float = 0.0
    cap_t: float = np.inf

    def __call__(self, stock_t: np.ndarray) -> np.ndarray:
        return self.alpha * np.minimum(stock_t, self.cap_t) * np.exp(-self.beta * stock_t)


@dataclass(frozen=True, repr=False)
class Recruitment(Printable):
    """What ``fit_recruitment`` gives."""

    pairs: pd.DataFrame
    """Each year's recruits, and the stock of the year before."""
    influence: pd.DataFrame
    """The Ricker fit with all years (``year`` blank), and then without each in turn."""

    def _overview(self) -> tuple[str, pd.DataFrame]:
        headline = f"On years left out, the Ricker curve has a skill of {skill(self.influence):.2f}."
        return headline, self.influence.loc[:0, ["alpha", "beta", "r_squared", "p_value"]]


def fit_recruitment(history: pd.DataFrame) -> Recruitment:
    """Ricker's curve, from ``year``, ``stock_t`` and ``recruits_t``. Raises Unavailable with under five pairs.

    >>> delay_difference.reference_points.fit_recruitment(history).influence
    """
    pairs = enough_pairs(checked_history(history, STOCK, RECRUITS))
    if pairs["stock_t"].nunique() < 3:  # a slope needs two, with any year left out
        raise Unavailable(say("no series varies over {count} years or more", count=MIN_PAIRS))
    return Recruitment(pairs, influence(pairs))


def recruit_pairs(past: pd.DataFrame) -> pd.DataFrame:
    return past[["recruits_t"]].assign(stock_t=past["stock_t"].shift()).dropna().reset_index()


def enough_pairs(past: pd.DataFrame) -> pd.DataFrame:
    """Raises Unavailable if they are too few to fit a curve to."""
    if len(pairs := recruit_pairs(past)) < MIN_PAIRS:
        reason = say("fewer than {count} years have both recruits and their parents", count=MIN_PAIRS)
        raise Unavailable(reason)
    return pairs


def ricker(pairs: pd.DataFrame) -> Curve:
    """By least squares on log recruits per spawner, so the curve is the median."""
    line = fit_line(pairs["stock_t"], np.log(pairs["recruits_t"] / pairs["stock_t"]))
    return Curve(float(np.exp(line.intercept)), -line.slope)


def hockey_stick(pairs: pd.DataFrame) -> Curve:
    """Mean recruitment down to the lowest stock seen, and from there a straight line to zero."""
    lowest_t = float(pairs["stock_t"].min())
    return Curve(float(pairs["recruits_t"].mean()) / lowest_t, cap_t=lowest_t)


def influence(pairs: pd.DataFrame) -> pd.DataFrame:
    """The errors are those of predicting the omitted year's log recruits, by the curve and by the others' mean."""
    rows = []
    for year in [None, *pairs["year"]]:
        kept, omitted = pairs[pairs["year"] != year], pairs[pairs["year"] == year]
        line = fit_line(kept["stock_t"], np.log(kept["recruits_t"] / kept["stock_t"]))
        curve, log_omitted = ricker(kept), np.log(omitted["recruits_t"])
        error = (np.log(curve(omitted["stock_t"])) - log_omitted).mean()
        constant_error = (np.log(kept["recruits_t"]).mean() - log_omitted).mean()
        rows.append((year, curve.alpha, curve.beta, line.r_squared, line.p_value, error, constant_error))
    columns = ["year", "alpha", "beta", "r_squared", "p_value", "error", "constant_error"]
    return pd.DataFrame(rows, columns=columns)


def skill(influence: pd.DataFrame) -> float:
    """The share of the plain mean's squared error that the Ricker curve saves, on years left out."""
    return float(1 - (influence["error"] ** 2).sum() / (influence["constant_error"] ** 2).sum())


def falls(influence: pd.DataFrame) -> pd.Series:
    """For each fit, whether recruits per spawner clearly fall as the stock grows."""
    return (influence["p_value"] < 0.05) & (influence["beta"] > 0)


def deciding_years(influence: pd.DataFrame) -> pd.Series:
    """Those without which that finding changes."""
    found = falls(influence)
    return influence["year"][found != found.iloc[0]]
