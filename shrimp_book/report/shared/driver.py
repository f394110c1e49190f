"""A driver's effect, whether it is believed, and what is assumed of its future."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shrimp.advice.driver import Driver, DriverTest
from shrimp.language import joined, listed, say, say_count
from shrimp_book.charts.outlook import catch_amount
from shrimp_book.charts.series import HALF, time_series
from shrimp_book.charts.theme import Chart
from shrimp_book.formats import literal, number, percent, probability, signed_percent, year_ranges
from shrimp_book.report.shared.cautions import Caution, Stake
from shrimp_book.studies.runs import worst_risk
from shrimp_book.studies.study import Study


@dataclass(frozen=True)
class Driven:
    """A ``study`` whose fit has a driver and passed its checks, with the same one ``without`` it and with no path."""

    study: Study
    driver: Driver
    test: DriverTest
    without: Study
    at_recent_level: Study

    @property
    def name(self) -> str:
        return listed(say("“{name}”", name=name) for name in self.study.settings.driver.series)  # type: ignore[attr-defined]

    @property
    def last_year(self) -> int:
        """That of the last value that the outlook uses."""
        future = self.study.future
        return future.judged_year + future.horizon() - 1 - self.driver.lag


def in_brief(driven: Driven) -> str:
    return joined([effect(driven), verdict(driven.test)])


def basis(driven: Driven) -> str:
    """What backs ``in_brief``."""
    enters = say("The model takes {name} as a driver of the stock.", name=literal(driven.name))
    return joined([enters, _lag(driven.driver), _hindcasts(driven.test), future(driven)])


def in_full(driven: Driven, catch_t: float) -> str:
    parts = [
        effect(driven),
        _lag(driven.driver),
        _gaps(driven),
        _hindcasts(driven.test),
        verdict(driven.test),
    ]
    return joined([*parts, future(driven), _extrapolation(driven), _risks(driven, catch_t)])


def effect(driven: Driven) -> str:
    driver, test, name = driven.driver, driven.test, literal(driven.name)
    cause = say("Each rise of {size} in {name}", size=number(driver.spread, 2), name=name)
    size = 1.0
    if driver.is_log:
        cause, size = say("Each doubling of {name}", name=name), np.log(2) / driver.spread
    changes = np.expm1(size * (test.effect + 1.96 * test.effect_se * np.array([-1, 0, 1])))
    values = dict(zip(("low", "change", "high"), map(signed_percent, changes), strict=True))
    if driven.study.advice_model == "state-space":
        return say(
            "{cause} changes the stock by {change} a year (95% interval {low} to {high}).",
            cause=cause,
            **values,
        )
    return say(
        "{cause} changes natural mortality by {change} (95% interval {low} to {high}).", cause=cause, **values
    )


def verdict(test: DriverTest) -> str:
    if test.is_believed:
        return say("The effect is believed, because it improves hindcasts.")
    return say("**The effect is not believed**, because {reason}.", reason=_doubt(test))


def _doubt(test: DriverTest) -> str:
    if np.isnan(test.relative_error):
        return say("too few past years could be forecast to test it")
    if not test.improves:
        return say("it does not improve hindcasts")
    return say("it cannot be told from no effect, though hindcasts are better with it")


def _lag(driver: Driver) -> str:
    if not driver.lag:
        return say("The effect shows in the same year's survey.")
    return say_count(
        "The effect shows in the survey {count} year later.",
        "The effect shows in the survey {count} years later.",
        driver.lag,
    )


def _hindcasts(test: DriverTest) -> str:
    if np.isnan(test.relative_error):
        return ""
    bias = np.expm1(test.errors.mean())
    return say(
        "In {count} forecasts of the next survey, each made from the years before it, the error with the driver was "
        "{ratio} of that without it, and the bias went from {before} to {after}. An error under 95% "
        "counts as an improvement.",
        count=len(test.errors),
        ratio=percent(test.relative_error),
        before=signed_percent(bias["without"]),
        after=signed_percent(bias["with"]),
    )


def future(driven: Driven) -> str:
    driver = driven.driver
    if not driver.path:
        return say(
            "After its last value, the outlook holds it at {level}, which is its mean in {years}.",
            level=number(driver.recent_level),
            years=year_ranges(driver.values.index[-driver.recent_years :]),
        )
    return say(
        "The outlook assumes the analyst's path, on which it goes from {now} in {year} to {level} in {last}.",
        now=number(driver.values.iloc[-1]),
        year=driver.values.index[-1],
        level=number(driver.assumed(np.array([driven.last_year]))[0]),
        last=driven.last_year,
    )


def _risks(driven: Driven, catch_t: float) -> str:
    studies = {say("at its recent level"): driven.at_recent_level, say("without the driver"): driven.without}
    if driven.driver.path:
        studies = {say("on that path"): driven.study} | studies
    chances = (
        joined([probability(worst_risk(study, catch_t)), case])
        for case, study in studies.items()
        if study.has_outlook
    )
    return say(
        "With a yearly catch of {catch}, the chance of being below the LRP in the worst year is {chances}.",
        catch=catch_amount(catch_t, driven.study.future.unit),
        chances=listed(chances),
    )


def _gaps(driven: Driven) -> str:
    if not (years := driven.driver.missing(driven.study.judged()[0].estimate.index.to_numpy())):
        return ""
    return say(
        "The driver has no value for {years}, so it is taken from the nearest years, with no allowance for error.",
        years=year_ranges(years),
    )


def _extrapolation(driven: Driven) -> str:
    values = driven.driver.values
    assumed = driven.driver.assumed(np.arange(values.index[-1], max(driven.last_year, values.index[-1]) + 1))
    if values.min() <= assumed.min() and assumed.max() <= values.max():
        return ""
    return say("The driver's path leaves the range that has been seen, so its effect there is a guess.")


def cautions(driven: Driven) -> Iterator[Caution]:
    if not driven.test.is_believed:
        text = say(
            "The advice rests on a driver whose effect is not believed, because {reason}.",
            reason=_doubt(driven.test),
        )
        risks = _risks(driven, driven.study.managed.expected_t)
        stake = Stake(say("The advice rests on a driver whose effect is not believed"), "either", 0.6)
        yield Caution("driver-not-believed", joined([text, risks]), stake)
    if text := _gaps(driven):
        yield Caution("driver-gaps", text)
    if text := _extrapolation(driven):
        stake = Stake(say("The driver is assumed to leave the range that has been seen"), "either", 0.4)
        yield Caution("outlook-driver", text, stake)


def chart(driven: Driven, title: str) -> Chart:
    driver = driven.driver
    years = np.arange(driver.values.index[-1], max(driven.last_year, driver.values.index[-1]) + 1)
    lines = {
        say("Measured"): driver.values.rename_axis("year").reset_index(name="estimate"),
        say("Assumed"): pd.DataFrame({"year": years, "estimate": driver.assumed(years)}),
    }
    return time_series(
        lines, say("Driver"), title=title, width=HALF, height=100, zero=False, log=driver.is_log
    )
