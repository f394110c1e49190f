"""Sentences whose every number and verdict is computed, so that they hold for any stock and year."""

import numpy as np
import pandas as pd

from shrimp.inference.result import AnyFit
from shrimp.page.formats import capitalised, counted, estimate, listed, literal, number, percent, probability


def change(before: float, after: float) -> str:
    """'rose by 12%', 'fell by 3%' or 'barely changed'."""
    if before == 0:
        return "rose from zero" if after > 0 else "stayed at zero"
    relative = after / before - 1
    return (
        "barely changed"
        if abs(relative) < 0.005
        else f"{'rose' if relative > 0 else 'fell'} by {percent(abs(relative))}"
    )


def standing(values: pd.Series) -> str:
    """Where the last value lies among all of them."""
    last, earlier, median = values.iloc[-1], values.iloc[:-1], values.median()
    if (last < earlier).all() or (last > earlier).all():
        return f"the {'lowest' if last < median else 'highest'} of the series"
    if not 0.15 < (values < last).mean() + 0.5 * (values == last).mean() < 0.85:
        return f"among the {'lowest' if last < median else 'highest'} of the series"
    if np.isclose(last, median, rtol=0.05, atol=0):
        return "near the median of the series"
    return f"{'above' if last > median else 'below'} the median of the series"


def latest(subject: str, series: pd.DataFrame, unit: str = " t", is_exact: bool = False) -> str:
    """The last ``estimate``, its change from the one before and its standing."""
    shown = number if is_exact else estimate
    series = series.dropna(subset="estimate")
    if series.empty:
        return ""
    years, values = series["year"].tolist(), series["estimate"].tolist()
    year, value = years[-1], values[-1]
    if len(series) == 1:
        return f"{capitalised(subject)} was {shown(value)}{unit} in {year}."
    return (
        f"{capitalised(subject)} was {shown(value)}{unit} in {year}, {standing(series['estimate'])}. "
        f"It {change(values[-2], value)} from {years[-2]}."
    )


def exploitation(series: pd.DataFrame) -> str:
    if series.empty:
        return ""
    rates = series["estimate"]
    return (
        f"The catch of {series['year'].iloc[-1]} was {percent(rates.iloc[-1], 1)} of the biomass. Over the series, "
        f"exploitation ranged from {percent(rates.min(), 1)} to {percent(rates.max(), 1)}."
    )


def outlook(table: pd.DataFrame, year: int) -> str:
    """The first and last rows of the decision table, and whether any catch could exhaust the stock."""

    def outcome(row: pd.Series) -> str:
        catch = (
            f"a catch of {number(row['catch_t'], 1 if row['catch_t'] % 1 == 0 else 3)} t"
            if row["catch_t"]
            else "no catch"
        )
        return (
            f"With {catch}, total biomass in {year + 1} is projected at {number(row['biomass_t'])} t, and the "
            f"probability of a decline is {probability(row['p_decline'])}. The probability of being below the LRP "
            f"is then {probability(row['p_below_lrp'])}."
        )

    text = " ".join(outcome(table.iloc[row]) for row in dict.fromkeys([0, len(table) - 1]))
    if (worst := table["p_exhausted"].iloc[-1]) > 0:
        text += f" The probability that this catch exhausts the stock is {probability(worst)}."
    return text


def verdict(fit: AnyFit) -> str:
    name, warnings = fit.label, sum(check.status == "warn" for check in fit.checks)
    if not fit.converged:
        return f"{name} failed {counted(len(fit.failures), 'check')}, so its estimates are not shown."
    return f"{name} passed its checks" + (f", with {counted(warnings, 'warning')}." if warnings else ".")


def no_advice(fit: AnyFit) -> str:
    reasons = " ".join(literal(check.message) for check in fit.failures)
    return f"**There is no advice, because {fit.label.replace('The', 'the')} failed its checks.** {reasons}"


def lines_shown(series: dict[str, pd.DataFrame]) -> str:
    """The part of a caption for lines from several models."""
    if not series:
        return ""
    first = next(iter(series))
    return (
        f" {'Lines are' if len(series) > 1 else 'The line is'} from {listed(series)}, and the ribbon is "
        f"{first}'s 95% interval."
    )
