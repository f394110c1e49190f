"""Next year's share of spawners, and how the SSB table would have done in past years."""

from dataclasses import dataclass

import pandas as pd

from shrimp.delay_difference.ssb_forecast import FractionForecast
from shrimp.language import english, joined, say, say_count
from shrimp_book.charts.scatter_plots import regression
from shrimp_book.charts.series import HALF, note, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import p_is, percent
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.delay_difference.validation.hindcast import SAID_AND_FOUND, said_and_found
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy


@dataclass(frozen=True, kw_only=True, repr=False)
class SsbForecast(Analysis):
    hindcast: pd.DataFrame | None
    """What past SSB tables said, beside the next year's fit. None without validation."""


def analysis(study: DelayDifferenceStudy) -> SsbForecast:
    forecast, age = study.fraction_forecast(study.year), study.settings.modes.maturing_age
    parts = [
        say("Males aged {age} or more are taken to be about to change sex.", age=age),
        fraction_forecast(forecast, study.data.ssb_fraction[study.year], study.year),
    ]
    left = note(say("Too few years for the regression"), width=HALF, height=170)
    if forecast.line:
        across = ("males_per_female", say("Maturing males per female"))
        up = ("change", say("Next change in the SSB fraction"))
        left = regression(forecast.points, across, up, forecast.line, level=0, height=170)
    right, past = note(say("No hindcast without validation"), width=HALF, height=170), None
    if study.settings.validation.run and (study.uses_production or study.advice_model in study.tested_models):
        past = study.past_decisions(study.advice_model, study.settings.validation.peels, "ssb_t")
        said, found = said_and_found(past, "ssb_t")
        right = time_series(said, say("SSB (t)"), survey=found, names=SAID_AND_FOUND, width=HALF, height=170)
        parts.append(ssb_hindcast(past))
    chart = panels([left, right])
    return SsbForecast(finding=joined(parts), table=forecast.points, chart=chart, hindcast=past)


def fraction_forecast(forecast: FractionForecast, fraction: float, year: int) -> str:
    now, later, line = percent(fraction, 1), percent(forecast.fraction, 1), forecast.line
    if forecast.is_mean:
        return say(
            "The SSB fraction has been measured too seldom to forecast, so its mean of {mean} is used, with the "
            "scatter that is usual between years.",
            mean=later,
        )
    if line is None:
        return say(
            "There are too few years with ages and stages to predict the SSB fraction, so {year}'s {fraction} is "
            "carried forward, with the variability that its past changes show.",
            year=year,
            fraction=now,
        )
    link = english(
        "Over {count} years, the number of maturing males per female does not clearly predict the next change in "
        "the SSB fraction ($r^2$ = {r_squared:.2f}, {p})."
    )
    if line.p_value < 0.05 and line.slope > 0:
        link = english(
            "Over {count} years, the number of maturing males per female predicts the next change in the SSB "
            "fraction ($r^2$ = {r_squared:.2f}, {p})."
        )
    elif line.p_value < 0.05:
        link = english(
            "Over {count} years, the number of maturing males per female runs against the next change in the SSB "
            "fraction ($r^2$ = {r_squared:.2f}, {p})."
        )
    step = say(
        "The regression takes the fraction from {now} in {year} to {later}, and its prediction error enters every "
        "draw.",
        now=now,
        year=year,
        later=later,
    )
    return joined([say(link, count=line.count, r_squared=line.r_squared, p=p_is(line.p_value)), step])


def ssb_hindcast(past: pd.DataFrame) -> str:
    past = past.dropna(subset="realised_t")
    if past.empty:
        return ""
    error = (past["ssb_t"] / past["realised_t"] - 1).mean()
    held = past["realised_t"].between(past["lower_t"], past["upper_t"]).sum()
    years = say_count("each of {count} past year", "each of {count} past years", len(past))
    if error > 0:
        template = english(
            "Made in {years}, the framework's form of this table averaged {error} above the next year's fit, and its "
            "interval held that fit in {held}."
        )
    else:
        template = english(
            "Made in {years}, the framework's form of this table averaged {error} below the next year's fit, and its "
            "interval held that fit in {held}."
        )
    return say(template, years=years, error=percent(abs(error)), held=held)
