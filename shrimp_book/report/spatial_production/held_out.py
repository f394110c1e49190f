"""The models compared on years that they were not fitted to."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from shrimp.inference.result import Check
from shrimp.language import english, joined, say, say_for
from shrimp.spatial_production import Comparison
from shrimp.spatial_production.held_out import MODELS, NO_CHANGE, NO_PREDICTORS
from shrimp_book.charts.series import HALF, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import capitalised, decimals, fixed, literal, year_ranges
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared import grading
from shrimp_book.report.spatial_production.names import title
from shrimp_book.report.tables import Heading, headed, wide

_SKILL_RATIO = 0.95  # of a rival's error, under which a forecast is said to beat it, as in every report
_VARIANTS = {
    "Full": english("The *full* model adds the remaining predictors."),
    "Multi-lag": english("The *multi-lag* model lets each effect act over several years."),
    "Spatially varying": english("The *spatially varying* model lets every effect differ between patches."),
    "Single-species": english("The *single-species* model has no ecosystem at all."),
    "Winter NAO": english("The *winter NAO* model uses the winter index in place of the yearly one."),
    "Non-spatial": english("The *non-spatial* model has areas in place of patches."),
}


@dataclass(frozen=True, kw_only=True, repr=False)
class HeldOut(Analysis):
    """Models compared on years that they were not fitted to. The table has their errors, as printed."""

    predictions: pd.DataFrame
    """The ``observed`` and ``predicted`` production by model, region and year."""
    by_period: pd.DataFrame
    """Each model's error in each region, over the training years and over each run of held-out ones."""


def presented(comparison: Comparison) -> HeldOut:
    predictions, errors = comparison.predictions, comparison.errors()
    (table, columns), model, charts = error_table(errors), predictions["model"].iloc[0], []
    panel = partial(
        time_series, names=(say("Predicted"), say("Observed")), zero=False, width=HALF, height=125
    )
    for region, rows in predictions[predictions["model"] == model].groupby("region", sort=False):
        line, points = (rows.assign(estimate=rows[name]) for name in ("predicted", "observed"))
        charts.append(panel(line, say("Production"), survey=points, title=title(region)))
    variants = joined(_VARIANTS[name] for name in errors["model"].unique() if name in _VARIANTS)
    return HeldOut(
        finding=joined([variants, ranking(comparison)], "\n\n"),
        table=headed(table, **columns),
        chart=panels(charts),
        legend=say("The line is from {model}.", model=MODELS[model]),
        predictions=predictions,
        by_period=_by_period(comparison),
    )


def ranking(comparison: Comparison) -> str:
    overall = comparison.errors().groupby("model", sort=False)["rmse"].mean()
    years, best = year_ranges(comparison.years), MODELS[str(overall.idxmin())]
    text = [say("With {years} held out, {model} predicts the areas best.", years=years, model=best)]
    rivals = {NO_CHANGE: say_for("as a rival model", "assuming no change"), NO_PREDICTORS: NO_PREDICTORS}
    for rival, ratio in comparison.skill().items() if "Simplified" in overall else ():
        if ratio < _SKILL_RATIO:
            verdict = english(
                "The simplified model does better than {rival}, with {ratio:.2f} times the error."
            )
        else:
            verdict = english(
                "The simplified model **does little or no better** than {rival}, with {ratio:.2f} times the error."
            )
        text.append(say(verdict, rival=rivals[rival], ratio=ratio))
    for name, reason in comparison.left_out.items():
        model = capitalised(MODELS[name])
        text.append(say("{model} is left out, because {reason}.", model=model, reason=literal(reason)))
    return joined(text)


def error_table(errors: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, Heading]]:
    cells = [
        fixed(area, 2) if np.isnan(patch) else f"{fixed(area, 2)} ({fixed(patch, 2)})"
        for area, patch in zip(errors["rmse"], errors["patch_rmse"], strict=True)
    ]
    rows = errors.assign(Model=errors["model"], region=errors["region"].map(title), cell=cells)
    table = wide(rows, english("Model"), "region", "cell")
    return table, {name: name for name in table}


def _by_period(comparison: Comparison) -> pd.DataFrame:
    years = np.unique(comparison.years)
    runs = np.split(years, np.flatnonzero(np.diff(years) > 1) + 1)
    periods = {year: say("Test, {years}", years=year_ranges(run)) for run in runs for year in run}
    errors = comparison.errors_by_period(periods, say("Training"))
    rows = errors.assign(region=errors["region"].map(title))
    table = rows.pivot_table("rmse", ["period", "region"], "model", sort=False).rename_axis(columns=None)
    models = {str(name): (str(name), decimals(2)) for name in table}
    return headed(table.reset_index(), period=say("Years"), region=say("Area"), **models)


def grade(skill: dict[str, float]) -> Check:
    ratio = skill.get(NO_PREDICTORS, np.nan)
    finding = say(
        "In years held out as a test, the forecast missed by {ratio:.2f} times as much as a model without predictors.",
        ratio=ratio,
    )
    concern = say("The predictors have not been shown to help.")
    return grading.graded(english("Value of the predictors"), ratio, (_SKILL_RATIO, 1.5), finding, concern)
