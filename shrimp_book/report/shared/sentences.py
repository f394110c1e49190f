"""Sentences whose every number and verdict is computed, so that they hold for any stock and year."""

import numpy as np
import pandas as pd

from shrimp.inference.result import AnyFit
from shrimp.language import english, joined, listed, say, say_count, say_for
from shrimp_book.formats import (
    capitalised,
    estimate,
    in_sentence,
    literal,
    number,
    percent,
    probability,
    with_unit,
    year_ranges,
)

_STANDINGS = {
    "lowest": english("the lowest of {years}"),
    "highest": english("the highest of {years}"),
    "low": english("among the lowest of {years}"),
    "high": english("among the highest of {years}"),
    "near": english("near the median of {years}"),
    "above": english("above the median of {years}"),
    "below": english("below the median of {years}"),
}
_FOLD = 4
_NOTABLE_YEARS = 5  # without so low or high a value, for "the lowest since" to be worth saying


def change(subject: str, before: float, after: float) -> str:
    """A clause: 'the LRP rose by 12%'. The ``subject`` is singular."""
    if before == 0:
        if after > 0:
            return say("{subject} rose from zero", subject=subject)
        return say("{subject} stayed at zero", subject=subject)
    relative = after / before - 1
    if abs(relative) < 0.005:
        return say("{subject} barely changed", subject=subject)
    if relative > 0:
        return say("{subject} rose by {size}", subject=subject, size=rise(after / before))
    return say("{subject} fell by {size}", subject=subject, size=percent(-relative))


def rise(ratio: float) -> str:
    """What follows 'rose by'. A rise of 1,406% is hard to picture."""
    return say("a factor of {factor}", factor=number(ratio, 2)) if ratio >= _FOLD else percent(ratio - 1)


def span(years: pd.Series | pd.Index) -> str:
    """'1995–2024'. A claim about a series names its years, since the record may go back further."""
    return year_ranges(range(int(years.min()), int(years.max()) + 1))


def standing(values: pd.Series) -> str:
    """Where the last of ``values``, which are by year, lies among them: 'the lowest of 1995–2024'."""
    rank, last, earlier = _rank(values), values.iloc[-1], values.iloc[:-1]
    if rank in ("low", "high"):
        year = earlier.index[earlier <= last if rank == "low" else earlier >= last].max()
        if (earlier.index > year).sum() >= _NOTABLE_YEARS:
            since = (
                english("the lowest since {year}") if rank == "low" else english("the highest since {year}")
            )
            return say(since, year=year)
    return say(_STANDINGS[rank], years=span(values.index))


def _rank(values: pd.Series) -> str:
    last, earlier, median = values.iloc[-1], values.iloc[:-1], values.median()
    if (last < earlier).all() or (last > earlier).all():
        return "lowest" if last < median else "highest"
    if not 0.15 < (values < last).mean() + 0.5 * (values == last).mean() < 0.85:
        return "low" if last < median else "high"
    if np.isclose(last, median, rtol=0.05, atol=0):
        return "near"
    return "above" if last > median else "below"


def latest(subject: str, series: pd.DataFrame, unit: str = " t", is_exact: bool = False) -> str:
    """The last ``estimate``, its standing and its change from the one before. The ``subject`` is singular."""
    return joined([last_value(subject, series, unit, is_exact), last_change(series)])


def last_value(subject: str, series: pd.DataFrame, unit: str = " t", is_exact: bool = False) -> str:
    values = series.set_index("year")["estimate"].dropna()
    if values.empty:
        return ""
    amount = with_unit((number if is_exact else estimate)(values.iloc[-1]), unit)
    last = {"subject": capitalised(subject), "amount": amount, "year": values.index[-1]}
    if len(values) == 1:
        return say("{subject} was {amount} in {year}.", **last)
    return say("{subject} was {amount} in {year}, {standing}.", standing=standing(values), **last)


def last_change(series: pd.DataFrame, subject: str = "") -> str:
    values = series.set_index("year")["estimate"].dropna()
    if len(values) < 2:
        return ""
    moved = change(capitalised(subject) or say_for("the value just given", "It"), *values.iloc[-2:])
    return say("{change} from {year}.", change=moved, year=values.index[-2])


def exploitation(series: pd.DataFrame, of_index: bool = False) -> str:
    if series.empty:
        return ""
    rates, last = series["estimate"], percent(series["estimate"].iloc[-1], 1)
    values = {"year": series["year"].iloc[-1], "years": span(series["year"])}
    values |= {"least": percent(rates.min(), 1), "most": percent(rates.max(), 1)}
    if of_index:
        return say(
            "The catch of {year} was {share} of the index. In {years}, that share ranged from {least} to {most}.",
            share=last,
            **values,
        )
    return say(
        "The catch of {year} was {rate} of the biomass. In {years}, exploitation ranged from {least} to {most}.",
        rate=last,
        **values,
    )


def outlook(table: pd.DataFrame, year: int) -> str:
    """The first and last rows of the decision table, and whether any catch could exhaust the stock."""

    def outcome(row: pd.Series) -> str:
        catch_t = number(row["catch_t"], 1 if row["catch_t"] % 1 == 0 else 3)
        return say(
            "With {catch}, total biomass in {year} is projected at {biomass} t, and the probability of a decline is "
            "{p_decline}. The probability of being below the LRP is then {p_below}.",
            catch=say("a catch of {catch} t", catch=catch_t) if row["catch_t"] else say("no catch"),
            year=int(row.get("year", year + 1)),
            biomass=number(row["biomass_t"]),
            p_decline=probability(row["p_decline"]),
            p_below=probability(row["p_below_lrp"]),
        )

    sentences = [outcome(table.iloc[row]) for row in dict.fromkeys([0, len(table) - 1])]
    if (worst := table["p_exhausted"].iloc[-1]) > 0:
        sentences.append(
            say("The probability that this catch exhausts the stock is {chance}.", chance=probability(worst))
        )
    return joined(sentences)


def verdict(fit: AnyFit) -> str:
    if not fit.converged:
        return say_count(
            "{model} failed {count} check, so its estimates are not shown.",
            "{model} failed {count} checks, so its estimates are not shown.",
            len(fit.failures),
            model=fit.label,
        )
    if warnings := sum(check.status == "warn" for check in fit.checks):
        return say_count(
            "{model} passed its checks, with {count} warning.",
            "{model} passed its checks, with {count} warnings.",
            warnings,
            model=fit.label,
        )
    return say("{model} passed its checks.", model=fit.label)


def no_advice(fit: AnyFit) -> str:
    refusal = say("**There is no advice, because {model} failed its checks.**", model=in_sentence(fit.label))
    return joined([refusal, *(literal(check.message) for check in fit.failures)])


def lines_shown(series: dict[str, pd.DataFrame]) -> str:
    """The part of a caption for lines from several models."""
    if not series:
        return ""
    return " " + say_count(
        "The line is from {models}, and the ribbon is {first}'s 95% interval.",
        "Lines are from {models}, and the ribbon is {first}'s 95% interval.",
        len(series),
        models=listed(series),
        first=next(iter(series)),
    )
