"""The production model's estimates and tests, as this report shows them."""

from dataclasses import replace
from typing import cast

import numpy as np
import pandas as pd

from shrimp.errors import Unavailable
from shrimp.language import english, joined, say, translated
from shrimp.production import plausibility
from shrimp.production.state_space import StateSpaceFit
from shrimp.production.trials import Trials, production_trials
from shrimp_book.formats import as_heading, estimate, literal, number
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.production import forecasts, precision, residuals, retrospective
from shrimp_book.report.production.validation import checks
from shrimp_book.report.shared.findings import grades_only
from shrimp_book.report.shared.grading import grade_table
from shrimp_book.report.tables import headed
from shrimp_book.studies.delay_difference.production import STATE_SPACE
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy

_SHOWN = {
    "msy_t": english("MSY (t)"),
    "bmsy_t": english("Biomass at MSY (t)"),
    "fmsy": english("F at MSY"),
    "k_t": english("Carrying capacity (t)"),
    "r": english("Rate of increase"),
    "q[Survey]": english("Survey catchability"),
    "process_sd": english("SD of process error"),
    "index_sd[Survey]": english("SD of the survey, beyond any known CV"),
}


def trials(study: DelayDifferenceStudy) -> Trials:
    """For a state-space fit that passed its checks."""
    fits, survey = study.production, study.data.index_series("biomass_t").assign(index="Survey", factor=1.0)
    peels = fits.peels(study.settings.validation.peels)
    return production_trials(fits.state_space(), peels, fits.inputs(), survey, study.settings.seed)


def validation(study: DelayDifferenceStudy) -> dict[str, Analysis]:
    if not (study.uses_production and study.settings.validation.run and study.gives_advice):
        raise Unavailable(say("no production model that gives advice was validated"))
    tried = trials(study)
    return {
        "grades": Analysis(
            finding=literal(precision.check(tried).message),
            table=grades_only(grade_table({say("Grade"): checks(tried)})),
        ),
        "residuals": residuals.presented(tried),
        "peels": retrospective.presented(tried),
        "forecasts": forecasts.presented(tried),
    }


def against_estimates(fit: StateSpaceFit) -> pd.DataFrame:
    table = fit.parameters().dropna(subset="prior_median")
    meanings = [as_heading(plausibility.in_words(name).removeprefix("the ")) for name in table["name"]]
    columns = ["name", "meaning", "prior_median", "prior_log_sd", "estimate", "log_se"]
    return table.assign(meaning=meanings, log_se=table["se"] / table["estimate"])[columns]


def estimates(fit: StateSpaceFit) -> Analysis:
    if not fit.converged:
        refusal = say("**The production model failed its checks, so its estimates are not shown.**")
        return Analysis(finding=joined([refusal, *(literal(check.message) for check in fit.failures)]))
    table = fit.parameters().set_index("name").loc[list(_SHOWN), ["estimate", "se", "lower", "upper"]]
    msy, last = table.loc["msy_t"], fit.series("b_over_bmsy").iloc[-1]
    headings = {"estimate": say("Estimate"), "lower": say("Lower"), "upper": say("Upper")}
    sentences = [
        say(
            "MSY is {estimate} t (95% interval {lower} to {upper} t).",
            **{name: estimate(msy[name]) for name in headings},
        ),
        say(
            "Biomass in {year} is {estimate} times $B_{{MSY}}$ ({lower} to {upper}).",
            year=last["year"],
            **{name: number(last[name], 2) for name in headings},
        ),
    ]
    table = table.assign(meaning=list(_SHOWN.values())).reset_index()
    numbers = {name: (heading, number) for name, heading in headings.items()}
    return Analysis(finding=joined(sentences), table=headed(table, meaning=say("Quantity"), **numbers))


def cross_check(study: DelayDifferenceStudy) -> Analysis:
    fit = cast(StateSpaceFit, study.fit(STATE_SPACE))
    if not fit.converged:
        raise Unavailable(say("its fit failed the check of {name}", name=translated(fit.failures[0].name)))
    found, own = estimates(fit), study.fit()
    ratio = np.median(fit.estimate("biomass_t") / own.estimate("biomass_t"))
    scale = english(
        "Its biomass is typically {ratio} times {model}'s, so the two disagree on the stock's size."
    )
    if abs(np.log(ratio)) < np.log(1.25):
        scale = english(
            "Its biomass is typically {ratio} times {model}'s, so the two agree on the stock's size."
        )
    scale = say(scale, ratio=number(ratio, 2), model=own.label)
    warnings = [literal(check.message) for check in fit.checks if check.status == "warn"]
    return replace(found, finding=joined([found.finding, scale, *warnings]))
