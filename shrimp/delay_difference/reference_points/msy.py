"""Maximum sustainable yield by simulation, with the checks that say whether to believe it."""

from dataclasses import astuple, dataclass

import numpy as np
import pandas as pd

from shrimp.delay_difference.reference_points.productivity import SETTINGS, Noise, Productivity
from shrimp.delay_difference.settings import Simulations
from shrimp.language import english

COLLAPSE_SHARE = 0.1  # of the lowest stock estimated
MAX_DRIFT = 0.25  # between the last two quarters of a run
MAX_RELATIVE_SE = 0.1


@dataclass(frozen=True)
class Yields:
    """``by_rate`` has a row for each scenario, setting and rate. ``unfished`` has quantiles of the stock by year."""

    by_rate: pd.DataFrame
    unfished: pd.DataFrame


def simulate_yields(scenarios: dict[str, Productivity], options: Simulations, seed: int) -> Yields:
    from shrimp.delay_difference.reference_points.forward import constant_rates

    noise, kept = Noise(options.years, options.runs, seed), options.years // 4
    rates = np.linspace(0, options.max_rate, options.rate_steps + 1).round(10)
    windows = np.zeros((options.years, 2))
    windows[-2 * kept : -kept, 0] = windows[-kept:, 1] = 1 / kept
    tables, paths = [], []
    for name, productivity in scenarios.items():
        past = productivity.past
        start = tuple(past[["biomass_t", "recruits_t", "stock_t"]].ffill().iloc[-1])
        for setting in SETTINGS:
            curve, future = productivity.future(setting, noise)
            means, path = constant_rates(start, astuple(curve), future, rates, windows)
            table = _outcomes({key: np.asarray(value) for key, value in means.items()}, past["stock_t"].min())
            tables.append(table.assign(scenario=name, setting=setting, rate=rates))
            shown = np.arange(0, options.years, max(options.years // 40, 1))
            quantiles = np.quantile(np.asarray(path)[shown], [0.05, 0.5, 0.95], axis=1)
            columns = dict(zip(("lower", "estimate", "upper"), quantiles, strict=True))
            paths.append(
                pd.DataFrame(
                    {"scenario": name, "setting": setting, "year": past.index[-1] + 1 + shown} | columns
                )
            )
    return Yields(pd.concat(tables, ignore_index=True), pd.concat(paths, ignore_index=True))


def _outcomes(means: dict[str, np.ndarray], lowest_t: float) -> pd.DataFrame:
    """``catch_sd_t`` is between the years of a run. ``drift`` is the larger change of the mean and the median."""
    stock, earlier = (np.maximum(means[name], 1e-100) for name in ("stock", "earlier_stock"))
    changes = np.array(
        [centre(stock, axis=1) / centre(earlier, axis=1) - 1 for centre in (np.mean, np.median)]
    )
    return pd.DataFrame(
        {
            "stock_t": stock.mean(axis=1),
            "median_stock_t": np.median(stock, axis=1),
            "catch_t": means["catch"].mean(axis=1),
            "catch_sd_t": np.sqrt((means["squared_catch"] - means["catch"] ** 2).clip(min=0)).mean(axis=1),
            "collapsed": (stock < COLLAPSE_SHARE * lowest_t).mean(axis=1),
            "drift": np.take_along_axis(changes, np.abs(changes).argmax(axis=0)[None], 0)[0],
            "relative_se": stock.std(axis=1) / stock.mean(axis=1) / np.sqrt(stock.shape[1]),
        }
    )


def reference_points(by_rate: pd.DataFrame) -> pd.DataFrame:
    """A row for each scenario and setting. ``b0_fault`` and ``bmsy_fault`` are empty where nothing is amiss.

    ``b0_t`` and ``bmsy_t`` are means over the runs. Rules use the medians, as the framework does (Figures 119, 123).
    """
    rows = []
    for (scenario, setting), table in by_rate.groupby(["scenario", "setting"], sort=False):
        unfished, best = table.iloc[0], table.loc[table["catch_t"].idxmax()]
        at_edge = best["rate"] in (table["rate"].iloc[0], table["rate"].iloc[-1])
        rows.append(
            {
                "scenario": scenario,
                "setting": setting,
                "b0_t": unfished["stock_t"],
                "bmsy_t": best["stock_t"],
                "fmsy": best["rate"],
                "msy_t": best["catch_t"],
                "catch_sd_t": best["catch_sd_t"],
                "collapsed_unfished": unfished["collapsed"],
                "collapsed": best["collapsed"],
                "b0_fault": _fault(unfished),
                "bmsy_fault": _fault(best) or (english("edge of grid") if at_edge else ""),
                "b0_median_t": unfished["median_stock_t"],
                "bmsy_median_t": best["median_stock_t"],
            }
        )
    return pd.DataFrame(rows)


def _fault(row: pd.Series) -> str:
    if row["collapsed"] > 0.5:
        return english("collapses")
    if abs(row["drift"]) > MAX_DRIFT:
        return english("never levels off")
    return english("a few runs dominate") if row["relative_se"] > MAX_RELATIVE_SE else ""
