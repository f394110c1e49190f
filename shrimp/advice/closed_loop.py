"""The closed loop: a manager who follows a harvest rule, and sees each draw only through last year's estimate.

The stock moves by the outlook's own dynamics and clock, so every rule meets the same draws and the same errors.
"""

from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from shrimp.advice.allowable_catch import Tac
from shrimp.advice.outlook import Catches, Dynamics, Policy, Yardstick, run, wandering

# `benchmarks/harvest_rule.py --stresses` holds these three against real stocks.
ERROR_SD, ERROR_CORRELATION = 0.2, 0.7  # of the log of a future estimate
LASTING_FALL = 0.25  # the share of the stock that is lost each year, beyond what the fit expects
_PROXY_OVER_USR = 1.25  # DFO's provisional USR is 0.8 of the stock at MSY, and twice its LRP


def following(tac: Tac, yardstick: Yardstick, seed: int, sd: float = ERROR_SD, bias: float = 0.0) -> Policy:
    """The first catch is the real TAC. A later estimate has the draw's lasting error of scale, and one that wanders.

    That starts as the draw's own, and its log SD is ``sd`` or the fit's, if that is more. ``bias`` is a further share.
    """
    first = np.log(yardstick.value / np.maximum(yardstick.scale * yardstick.draws, 1e-300)).clip(-3, 3)
    log_error = wandering(first, max(sd, first.std()), ERROR_CORRELATION, [seed, 27])

    def policy(step: int, biomass_t: np.ndarray, last_t: np.ndarray | None) -> np.ndarray:
        if step == 0:
            today_t = tac.catch_at(tac.status.value, tac.base_t, tac.last_t if last_t is None else last_t)
            return np.broadcast_to(today_t, biomass_t.shape)
        seen_t = biomass_t * yardstick.scale * np.exp(log_error(step)) * (1 + bias)
        stock = seen_t * yardstick.share
        is_of_status = tac.is_of_ssb and tac.status.quantity == "ssb_t"
        base_t = stock if is_of_status else seen_t * tac.base_t / yardstick.biomass_t
        return tac.catch_at(stock, base_t, last_t)

    return policy


def bounded(dynamics: Dynamics, yardstick: Yardstick, fall: float = 0.0) -> Dynamics:
    """No draw grows past its highest estimate, and each loses a further share ``fall`` every year.

    A stock that has always been low may still reach the level at MSY that its reference points imply.
    """
    usr = 2 * yardstick.lrp if yardstick.usr is None else yardstick.usr
    ceiling_t = np.maximum(yardstick.highest, _PROXY_OVER_USR * usr) / yardstick.share

    def advance(state: np.ndarray, catch_t: np.ndarray | float, step: int) -> np.ndarray:
        later = (1 - fall) * dynamics.advance(state, catch_t, step)
        return later / np.maximum(dynamics.biomass_t(later) / ceiling_t, 1)

    return replace(dynamics, advance=advance)


@dataclass(frozen=True)
class Runs:
    """Arrays are seasons by draws. The stock is that of the survey that judges each season."""

    first_year: int
    catch_t: np.ndarray  # none, where the stock could not give the TAC
    is_below_lrp: np.ndarray
    is_above_usr: np.ndarray | None

    @property
    def risks(self) -> np.ndarray:
        return self.is_below_lrp.mean(axis=1)

    def measures(self) -> dict[str, float]:
        """``catch_variability`` is the median run's change from year to year, as a share of its catch."""
        risks, is_fished = self.risks, self.catch_t.any(axis=0)
        fished_t = self.catch_t[:, is_fished]
        changes = np.abs(np.diff(fished_t, axis=0)).mean(axis=0) / fished_t.mean(axis=0)
        return {
            "worst_p_below_lrp": risks.max(),
            "worst_year": self.first_year + risks.argmax() if risks.any() else np.nan,
            "mean_p_below_lrp": risks.mean(),
            "last_p_above_usr": np.nan if self.is_above_usr is None else self.is_above_usr[-1].mean(),
            "catch_t": self.catch_t.mean(),
            "catch_variability": np.median(changes) if is_fished.any() else np.nan,
            "years_closed": (self.catch_t == 0).sum(axis=0).mean(),
        }


def added_risk(fished: np.ndarray, unfished: np.ndarray) -> float | None:
    """From yearly risks: of the runs that are above the LRP with no catch, the most that fishing puts below it.

    The plain difference would flatter fishing, since it cannot be large where most runs are lost anyway. It is None
    if that is so of half of them, which leaves too few to judge by.
    """
    return float(((fished - unfished) / (1 - unfished)).max()) if unfished.max() <= 0.5 else None


def simulate(
    dynamics: Dynamics, yardstick: Yardstick, catches_t: Catches, years: int, runs: int | None = None
) -> Runs:
    """With ``runs``, only so many of the draws are kept."""
    tac_t, _, judged_t = np.array(list(islice(run(dynamics, catches_t), years))).swapaxes(0, 1)
    stock, kept = judged_t * yardstick.share, np.s_[:, :runs]
    is_above = None if yardstick.usr is None else (stock > yardstick.usr)[kept]
    catch_t = np.where(judged_t > 0, tac_t, 0)
    return Runs(dynamics.judged_year, catch_t[kept], (stock < yardstick.lrp)[kept], is_above)
