"""How long a stock below its LRP needs to rebuild, and what it can give meanwhile."""

import numpy as np

from shrimp.advice.future import Future
from shrimp.advice.outlook import Catches, Dynamics, Yardstick, chances_by_year, largest_catch

REBUILDING_YEARS = 30
_HELD_YEARS = 3  # so that one year that grazes the aim does not count
_RECENT_YEARS = range(3, 8)  # any of these could stand for present productivity


def target(yardstick: Yardstick, aim: float) -> float:
    """The estimate that would be above the LRP with the chance ``aim``, if it were as uncertain as today's."""
    return yardstick.value / float(np.quantile(yardstick.draws / yardstick.lrp, 1 - aim))


def years_needed(dynamics: Dynamics, yardstick: Yardstick, catches_t: Catches, aim: float) -> int | None:
    """The seasons of these catches until the chance of being above the LRP reaches the aim, and holds it."""
    risks = chances_by_year(dynamics, yardstick, REBUILDING_YEARS + _HELD_YEARS - 1, catches_t)["p_below_lrp"]
    is_rebuilt = 1 - risks >= aim
    held = (year + 1 for year in range(REBUILDING_YEARS) if is_rebuilt[year : year + _HELD_YEARS].all())
    return next(held, None)


def years_range(future: Future, aim: float, catches_t: Catches = (0.0,)) -> tuple[int | None, int | None]:
    """The least and the most years needed. One number would hang on which years are called recent."""
    views = [future.dynamics_of(years) for years in {*_RECENT_YEARS, future.options.recent_years}]
    times = [
        years_needed(one, future.yardstick, catches_t, aim) for one in (*views, future.dynamics["blended"])
    ]
    known = [years for years in times if years]
    return min(known, default=None), max(known) if all(times) else None


def catch_that_rebuilds(dynamics: Dynamics, yardstick: Yardstick, aim: float, year: int) -> float:
    """The largest constant catch with which the stock is rebuilt at the survey of ``year``, and stays so."""
    seasons = year - dynamics.judged_year + _HELD_YEARS

    def rebuilds(catch_t: float) -> bool:
        risks = chances_by_year(dynamics, yardstick, seasons, [catch_t])["p_below_lrp"]
        return bool((1 - risks[-_HELD_YEARS:] >= aim).all())

    return largest_catch(rebuilds, yardstick.biomass_t)
