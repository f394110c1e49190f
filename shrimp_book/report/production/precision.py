"""The precision of the main estimates, and any bias in their bootstraps."""

import pandas as pd

from shrimp.inference.result import Check, TableFit
from shrimp.language import english, joined, say
from shrimp.production.trials import Trials, bootstrap_bias, cv, precision
from shrimp_book.formats import literal, number, percent, signed_percent
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.production.estimates import size_noun, size_title
from shrimp_book.report.shared import grading
from shrimp_book.report.shared.cautions import Stake, share
from shrimp_book.report.tables import headed

_TOO_SMALL = english(
    "The stock may therefore be larger, and F lower, than estimated, and their limits hold the truth less "
    "often than 80% of the time."
)
_TOO_LARGE = english(
    "The stock may therefore be smaller, and F higher, than estimated, and their limits hold the truth less "
    "often than 80% of the time."
)


def presented(fit: TableFit, trials: Trials) -> Analysis:
    """Bias is the bootstraps' median against the estimate. A fit with no bootstraps has none."""
    names = {
        trials.size: size_title(trials.size),
        "recruits": say("Recruits (millions)"),
        "postrecruits": say("Post-recruits (millions)"),
        trials.f: say("Fishing mortality"),
        "b_over_bmsy": say("Biomass over that at MSY"),
        "msy_t": say("MSY (t)"),
        trials.q: say("Catchability"),
    }
    table = precision(fit, names)
    years = table.pop("year").map(lambda year: "" if pd.isna(year) else f", {year:.0f}")
    table = headed(
        table.assign(quantity=table["quantity"].map(names) + years),
        quantity=say("Quantity"),
        estimate=(say("Estimate"), lambda value: number(float(f"{value:.3g}"))),
        cv=("CV", percent),
        bias=(say("Bias"), signed_percent),
    )
    # The catch-survey analysis gives any bias beside its catchability.
    bias = bias_check(fit, trials.q).message if fit.model == "production" else ""
    shown = table.drop(columns="bias") if fit.model == "state-space" else table
    return Analysis(finding=literal(joined([check(trials).message, bias])), table=shown)


def check(trials: Trials) -> Check:
    last = cv(trials.fit.series(trials.size)["log_se"].iloc[-1])
    values = {"noun": size_noun(trials.size), "cv": percent(last)}
    finding = say("The last estimate of {noun} has a coefficient of variation of {cv}.", **values)
    concern = say("The stock's size is poorly known, and so is the catch that it can bear.")
    return grading.graded(english("Precision"), last, (0.35, 0.7), finding, concern)


def bias_check(fit: TableFit, q: str = "q") -> Check:
    """Bootstraps start from the estimate, so limits taken from them carry its bias twice."""
    bias = bootstrap_bias(fit, q)
    finding = say("Refits to simulated surveys put catchability {error}.", error=grading.off_by(bias))
    cause = say(
        "On simulated surveys, the model puts the survey's efficiency {error}", error=grading.off_by(bias)
    )
    stake = Stake(cause, "better" if bias > 0 else "worse", share(bias))
    concern = say(_TOO_SMALL if bias > 0 else _TOO_LARGE)
    return grading.graded(english("Bootstrap bias"), abs(bias), (0.05, 0.25), finding, concern, stake=stake)
