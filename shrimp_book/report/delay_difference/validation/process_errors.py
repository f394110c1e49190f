"""The changes that catch, growth, recruitment and mortality do not explain."""

from functools import partial

import numpy as np

from shrimp.delay_difference.validation.hindcast import recent_departure
from shrimp.delay_difference.validation.residuals import GROUPS
from shrimp.inference.result import Check
from shrimp.language import english, say, translated
from shrimp_book.charts.series import HALF, from_columns, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import percent
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.delay_difference.validation.by_model import Models, findings_by, of_each
from shrimp_book.report.shared.grading import graded, yearly_bias
from shrimp_book.studies.delay_difference.model_validation import ModelValidation


def analysis(models: Models) -> Analysis:
    errors = of_each(models, lambda tested: tested.process_errors)
    medians = errors.pivot_table(index=["group", "year"], columns="model", values="error", aggfunc="median")
    medians = medians[errors["model"].unique()]
    panel = partial(time_series, y_title=say("Log process error"), width=HALF, height=120)
    return Analysis(
        finding=findings_by(grade, models),
        table=medians.round(2).reset_index(),  # in full, they would lead back to a withheld catch
        chart=panels([panel(from_columns(medians.loc[group]), title=translated(group)) for group in GROUPS]),
        legend=say("SEAM's are medians over its knots; the appendix maps them.") if "SEAM" in medians else "",
    )


def grade(tested: ModelValidation) -> Check:
    recent = recent_departure(tested.fit)
    values = {"year": int(tested.inputs.surveyed_years()[-1]), "size": percent(abs(np.expm1(recent)))}
    if recent > 0:
        finding = say(
            "In the five years to {year}, biomass came out on average {size} higher each year than catch, growth, "
            "recruitment and the usual natural mortality would give.",
            **values,
        )
        concern = say("If that goes on, the projection is too low.")
    else:
        finding = say(
            "In the five years to {year}, biomass came out on average {size} lower each year than catch, growth, "
            "recruitment and the usual natural mortality would give.",
            **values,
        )
        concern = say("If that goes on, the projection is too high.")
    if abs(recent) < 0.005:
        finding = say(
            "In the five years to {year}, catch, growth, recruitment and the usual natural mortality account for the "
            "average change in biomass.",
            **values,
        )
    cause = english(
        "For five years the stock has come out {size} a year lower than its usual rates would give"
    )
    if recent > 0:
        cause = english(
            "For five years the stock has come out {size} a year higher than its usual rates would give"
        )
    stake = yearly_bias(say(cause, size=values["size"]), -recent, theme="losses")
    need = say(
        "Test whether predators or warm water have caused the recent losses of {size} a year.",
        size=values["size"],
    )
    need = need if recent < 0 else ""
    return graded(
        english("Process errors"), abs(recent), (0.1, 0.25), finding, concern, stake=stake, need=need
    )
