"""Maximum sustainable yield by simulation, with the checks that say whether to believe it."""

from collections.abc import Callable
from dataclasses import astuple, dataclass

import numpy as np
import pandas as pd

from shrimp.delay_difference.reference_points import stock_recruit
from shrimp.delay_difference.reference_points.productivity import SETTINGS, Noise, Productivity
from shrimp.delay_difference.settings import Simulations
from shrimp.language import english, joined, listed, own_words, say
from shrimp.language.numbers import number

COLLAPSE_SHARE = 0.1  # of the lowest stock estimated
MAX_DRIFT = 0.25  # between the last two quarters of a run
MAX_RELATIVE_SE = 0.1
_FAULTS = {
    "collapses": english("most runs collapse"),
    "never levels off": english("the stock never levels off"),
    "a few runs dominate": english("a few runs dominate the mean"),
    "edge of grid": english("the best rate is on the edge of the grid"),
}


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
    shown = np.arange(0, options.years, max(options.years // 40, 1))
    tables, paths = [], []
    for name, productivity in scenarios.items():
        past = productivity.past
        start = tuple(past[["biomass_t", "recruits_t", "stock_t"]].ffill().iloc[-1])
        for setting in SETTINGS:
            curve, future = productivity.future(setting, noise)
            means, path = constant_rates(start, astuple(curve), future, rates, windows)
            table = _outcomes(means, past["stock_t"].min())
            tables.append(table.assign(scenario=name, setting=setting, rate=rates))
            lower, median, upper = np.quantile(path[shown], [0.05, 0.5, 0.95], axis=1)
            rows = pd.DataFrame({"scenario": name, "setting": setting, "year": past.index[-1] + 1 + shown})
            paths.append(rows.assign(lower=lower, estimate=median, upper=upper))
    return Yields(pd.concat(tables, ignore_index=True), pd.concat(paths, ignore_index=True))


def _outcomes(means: dict[str, np.ndarray], lowest_t: float) -> pd.DataFrame:
    """``catch_sd_t`` is between the years of a run. ``drift`` is the larger change of the mean and the median."""
    stock, earlier = (np.maximum(means[name], 1e-100) for name in ("stock", "earlier_stock"))
    of_mean = stock.mean(axis=1) / earlier.mean(axis=1) - 1
    of_median = np.median(stock, axis=1) / np.median(earlier, axis=1) - 1
    return pd.DataFrame({"stock_t": stock.mean(axis=1), "median_stock_t": np.median(stock, axis=1)}).assign(
        catch_t=means["catch"].mean(axis=1),
        catch_sd_t=np.sqrt((means["squared_catch"] - means["catch"] ** 2).clip(min=0)).mean(axis=1),
        collapsed=(stock < COLLAPSE_SHARE * lowest_t).mean(axis=1),
        drift=np.where(np.abs(of_median) > np.abs(of_mean), of_median, of_mean),
        relative_se=stock.std(axis=1) / stock.mean(axis=1) / np.sqrt(stock.shape[1]),
    )


def reference_points(by_rate: pd.DataFrame) -> pd.DataFrame:
    """A row for each scenario and setting. ``b0_fault`` and ``bmsy_fault`` are empty where nothing is amiss.

    ``b0_t`` and ``bmsy_t`` are means over the runs. Rules use the medians, as the framework does (Figures 119, 123).
    """
    cases = by_rate.groupby(["scenario", "setting"], sort=False)
    unfished = cases.head(1).reset_index(drop=True)
    best = by_rate.loc[cases["catch_t"].idxmax()].reset_index(drop=True)
    fault, is_at_edge = best.apply(_fault, axis=1), best["rate"].isin(by_rate["rate"].agg(["min", "max"]))
    return best[["scenario", "setting"]].assign(
        b0_t=unfished["stock_t"],
        bmsy_t=best["stock_t"],
        fmsy=best["rate"],
        msy_t=best["catch_t"],
        catch_sd_t=best["catch_sd_t"],
        collapsed_unfished=unfished["collapsed"],
        collapsed=best["collapsed"],
        b0_fault=unfished.apply(_fault, axis=1),
        bmsy_fault=fault.mask(is_at_edge & (fault == ""), english("edge of grid")),
        b0_median_t=unfished["median_stock_t"],
        bmsy_median_t=best["median_stock_t"],
    )


def _fault(row: pd.Series) -> str:
    if row["collapsed"] > 0.5:
        return english("collapses")
    if abs(row["drift"]) > MAX_DRIFT:
        return english("never levels off")
    return english("a few runs dominate") if row["relative_se"] > MAX_RELATIVE_SE else ""


def doubts(
    points: pd.DataFrame, influence: pd.DataFrame, stock_t: pd.Series, quoted: Callable[[str], str] = str
) -> list[str]:
    """Why the simulations are unsound, if they are: the chapter reports it, and rules obey it.

    ``quoted`` is applied to the scenarios' names.
    """
    reasons = []
    for fault, words in _FAULTS.items():
        hit = points[(points[["b0_fault", "bmsy_fault"]] == fault).any(axis=1)]
        if len(hit):
            cases = {"count": len(hit), "total": len(points)}
            reason = say("{fault} in {count} of the {total} cases", fault=words, **cases)
            if len(hit) == len(points):
                reason = say("in every case, {fault}", fault=words)
            elif points["scenario"].nunique() > 1:
                names = listed(quoted(own_words(name)) for name in hit["scenario"].unique())
                reason = joined([reason, " (", names, ")"], "")
            reasons.append(reason)
    if stock_recruit.skill(influence) <= stock_recruit.MIN_SKILL:
        reasons.append(say("the data show little of how recruitment depends on the stock"))
    elif len(stock_recruit.deciding_years(influence)):
        reasons.append(say("leaving out a single year changes what the data say of recruitment"))
    bmsy_t = points.loc[points["bmsy_fault"] == "", "bmsy_median_t"]
    if bmsy_t.max() > 2 * bmsy_t.min():
        ratio = number(bmsy_t.max() / bmsy_t.min(), 2)
        reasons.append(say("the stock at MSY varies {ratio}-fold with the assumptions", ratio=ratio))
    if len(bmsy_t) and 0.4 * bmsy_t.median() < stock_t.min():
        reason = say(
            "a limit at two fifths of the stock at MSY is below any stock yet seen, where nothing is known of "
            "recruitment"
        )
        reasons.append(reason)
    return reasons
