"""The long view of a series. One year's change is mostly noise, and can hide a fall of many years."""

import numpy as np
import pandas as pd

from shrimp.language import joined, say, say_count
from shrimp_book.formats import capitalised, percent, year_ranges
from shrimp_book.report.shared.first_page import Spare
from shrimp_book.report.shared.sentences import change, rise, span

YEARS = 5
_NO_CHANGE, _SLIGHT, _NOTABLE = 0.005, np.log(1.1), np.log(1.25)
_FEWEST_YEARS = 9  # for the lowest third of a series to mean anything


def by_year(series: pd.DataFrame) -> pd.Series:
    return series.set_index("year")["estimate"].dropna()


def in_brief(noun: str, estimates: pd.Series, survey: pd.Series) -> list[str | Spare]:
    """From the first survey on. The survey's own trend is added if it differs, and must stay if it differs much."""
    estimates = estimates.loc[survey.index.min() :] if len(survey) else estimates
    with np.errstate(divide="ignore", invalid="ignore"):
        gap = np.nan_to_num(np.abs(np.log(np.divide(_ratios(estimates), _ratios(survey))))).max()
    other = long_view(say("the survey alone"), survey) if gap > _SLIGHT else ""
    return [long_view(noun, estimates), other if gap > 2 * _NOTABLE else Spare(other, 4)]


def _ratios(values: pd.Series) -> tuple[float, float]:
    """Of the last value to the peak, and to that of five years before."""
    if len(values) < 2 or not values.max() > 0:
        return np.nan, np.nan
    last, before = values.iloc[-1], values.get(values.index[-1] - YEARS, 0)
    return last / values.max(), last / before if before > 0 else np.nan


def long_view(noun: str, values: pd.Series) -> str:
    """The change since the peak, and over five years. The ``noun`` is singular."""
    of_peak, of_earlier = _ratios(values)
    if np.isnan(of_peak):
        return ""
    subject, year = capitalised(noun), values.idxmax()
    if of_peak > 1 - _NO_CHANGE:
        highest = say("{subject} is at its highest of {years}", subject=subject, years=span(values.index))
        if of_earlier > 1 + _NO_CHANGE:
            return say("{peak}, and has risen by {size} in five years.", peak=highest, size=rise(of_earlier))
        return joined([highest, "."], "")
    peak = say(
        "{subject} has fallen by {size} since its peak in {year}",
        subject=subject,
        size=_fall(of_peak),
        year=year,
    )
    if np.isnan(of_earlier) or year == values.index[-1] - YEARS:
        return joined([peak, "."], "")
    if of_earlier > 1 + _NO_CHANGE:
        return say("{peak}, but has risen by {size} in five years.", peak=peak, size=rise(of_earlier))
    if of_earlier < 1 - _NO_CHANGE:
        return say("{peak}, and by {size} in five years.", peak=peak, size=_fall(of_earlier))
    return say("{peak}, and is as it was five years ago.", peak=peak)


def _fall(ratio: float) -> str:
    return say("over 99%") if 0 < ratio < 0.01 else percent(1 - ratio)


def _weak_years(recruits: pd.Series, year: int) -> list[int] | None:
    """Of the last five, those in the lowest third of the series. None if there are too few to say."""
    recent = recruits.loc[year - YEARS + 1 :]
    if len(recruits) < _FEWEST_YEARS or len(recent) < YEARS:
        return None
    return list(recent.index[recent < recruits.quantile(1 / 3)])


def weak_years(recruits: pd.Series, year: int, noun: str) -> str:
    """What backs ``recruitment``."""
    if not (years := _weak_years(recruits, year)):
        return ""
    return say(
        "In {years}, {noun} was in the lowest third of its record.", years=year_ranges(years), noun=noun
    )


def recruitment(recruits: pd.Series, year: int, noun: str) -> str:
    if (years := _weak_years(recruits, year)) is None:
        return ""
    subject = capitalised(noun)
    if not years:
        return say("{subject} has not been weak in any of the last five years.", subject=subject)
    if len(years) == YEARS:
        return say("{subject} has been weak in each of the last five years.", subject=subject)
    return say_count(
        "{subject} has been weak in {count} of the last five years.",
        "{subject} has been weak in {count} of the last five years.",
        len(years),
        subject=subject,
    )


def last_survey(estimates: pd.Series, survey: pd.Series) -> str:
    """Only if it moved well the other way from the estimate, as a reader who has seen it will ask."""
    years = survey.index[-2:]
    if len(years) < 2 or list(years) != list(estimates.index[-2:]) or not (survey[years] > 0).all():
        return ""
    seen, fitted = (np.diff(np.log(one[years])).item() for one in (survey, estimates))
    if abs(seen) < _NOTABLE or seen * fitted > 0:
        return ""
    moved = change(say("The survey"), *survey[years])
    return say("{change}, and the model puts the difference down to noise.", change=moved)


def fishing(exploitation: pd.DataFrame) -> str:
    if (rates := by_year(exploitation)).empty:
        return ""
    return say(
        "Fishing took {rate} of the stock in {year}.", rate=percent(rates.iloc[-1]), year=rates.index[-1]
    )
