"""Simulation results arranged for reading."""

import numpy as np
import pandas as pd

from shrimp.methods.delay_difference.reference_points.stock_recruit import Curve
from shrimp.page.formats import percent, short
from shrimp.page.tables import Heading


def curve_lines(curves: dict[str, Curve], pairs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    stock_t = np.union1d(np.linspace(0, pairs["stock_t"].max(), 60), pairs["stock_t"].min())
    return {
        name: pd.DataFrame({"stock_t": stock_t, "recruits_t": curve(stock_t)})
        for name, curve in curves.items()
    }


def unfished_paths(paths: pd.DataFrame) -> dict[str, dict[str, pd.DataFrame]]:
    """For each scenario, the two curves under joint resampling. Values under a tonne would only stretch the axis."""
    floored = paths.assign(**paths[["lower", "estimate", "upper"]].clip(lower=1))
    return {
        name: {
            curve: rows[rows["setting"] == setting] for setting, curve in ((3, "Ricker"), (4, "Hockey stick"))
        }
        for name, rows in floored.groupby("scenario", sort=False)
    }


def lines_by_scenario(table: pd.DataFrame, line: str) -> dict[str, dict[str, pd.DataFrame]]:
    return {
        name: {str(key): part.assign(rate_pct=100 * part["rate"]) for key, part in rows.groupby(line)}
        for name, rows in table.groupby("scenario", sort=False)
    }


def with_faults(points: pd.DataFrame) -> pd.DataFrame:
    def both(b0: str, bmsy: str) -> str:
        return (
            b0
            if b0 == bmsy
            else "; ".join(f"{name}: {fault}" for name, fault in (("B0", b0), ("MSY", bmsy)) if fault)
        )

    return points.assign(fault=list(map(both, points["b0_fault"], points["bmsy_fault"])))


def trade_offs(table: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, Heading]]:
    """The two rules side by side at every other rate, and the headings."""
    shown = table[table["rate"].isin(table["rate"].unique()[1::2])]
    constant, ramped = (rows.drop(columns="rule") for _, rows in shown.groupby("rule"))
    columns: dict[str, Heading] = {"scenario": "Scenario", "rate": ("Rate", lambda rate: percent(rate, 1))}
    for name, title, form in (
        ("p_below_lrp", "Risk, {}", lambda risk: percent(risk, 1)),
        ("catch_t", "Catch, {} (t)", short),
        ("catch_variability", "Change, {}", percent),
    ):
        columns |= {
            f"{name}_{rule}": (title.format(rule[0].upper()), form) for rule in ("constant", "hockey")
        }
    return constant.merge(ramped, on=["scenario", "rate"], suffixes=("_constant", "_hockey")), columns
