"""The residuals, and whether their spread changes from year to year."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shrimp.delay_difference.validation.residuals import GROUPS
from shrimp.errors import Unavailable
from shrimp.inference.result import Check
from shrimp.language import english, joined, listed, say, say_count, say_for, translated
from shrimp_book.charts.description import titled
from shrimp_book.charts.diagnostics import THIRD, by_knot
from shrimp_book.charts.scatter_plots import normal_quantiles, scatter
from shrimp_book.charts.series import from_columns, time_series
from shrimp_book.charts.theme import Chart, panels
from shrimp_book.formats import decimals, fixed, literal, p_value
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.delay_difference.validation import sensitivity
from shrimp_book.report.delay_difference.validation.by_model import (
    DetailedAnalysis,
    Models,
    findings_by,
    of_each,
)
from shrimp_book.report.shared.grading import failed_fits, graded
from shrimp_book.report.tables import headed
from shrimp_book.studies.delay_difference.model_validation import ModelValidation

_PATTERNS = {
    "p_bias": english(
        "The model's forecasts of {group} in the survey tend to miss on one side (smallest p-value: {p})."
    ),
    "p_autocorrelation": english(
        "The model's forecasts of {group} in the survey miss in a pattern from one year to the next "
        "(smallest p-value: {p})."
    ),
    "p_normality": english(
        "The model's forecasts of {group} in the survey have misses of another shape than it assumes "
        "(smallest p-value: {p})."
    ),
}


@dataclass(frozen=True, kw_only=True, repr=False)
class Residuals(DetailedAnalysis):
    """The ``table`` has the residuals' moments and tests, and ``details`` the residuals."""

    knot_chart: Chart | None
    """SEAM's residuals by knot, if it is tested."""


def analysis(models: Models) -> Residuals:
    table = headed(
        of_each(models, lambda tested: tested.residual_tests),
        model=say("Model"),
        group=say("Group"),
        count=say_for("of residuals", "Count"),
        mean=(say("Mean"), decimals(2)),
        sd=(say("SD"), decimals(2)),
        skewness=(say("Skewness"), decimals(2)),
        p_bias=(say("p, bias"), p_value),
        p_autocorrelation=(say("p, autocorrelation"), p_value),
        p_normality=(say("p, normality"), p_value),
    )
    return Residuals(
        finding=joined(
            [findings_by(grade, models), knots_off(models["seam"].residuals) if "seam" in models else ""]
        ),
        table=table,
        chart=panels([panel for tested in models.values() for panel in _panels(tested)], 3),
        details=of_each(models, lambda tested: tested.residuals),
        knot_chart=_by_knot(models["seam"]) if "seam" in models else None,
    )


def _panels(tested: ModelValidation) -> Iterator[Chart]:
    rows, name = tested.residuals.dropna(), tested.model.upper()
    fitted = say("Fitted biomass (kg/km²)") if name == "SEAM" else say("Fitted biomass (t)")
    axes = ("fitted", fitted), ("residual", say("Residual"))
    yield scatter(rows[rows["group"] == "Biomass"], *axes, title=name, width=THIRD, height=105)
    for group in GROUPS:
        title = titled(name, translated(group))
        yield normal_quantiles(rows.loc[rows["group"] == group, "residual"], title, THIRD, 105)


def _by_knot(seam: ModelValidation) -> Chart:
    knots, groups = list(seam.inputs.sites), seam.residuals.groupby("group")
    return panels([by_knot(rows, knots, translated(group)) for group, rows in groups], 1)


def knots_off(residuals: pd.DataFrame) -> str:
    """Knots with too few tows for quartiles are not judged."""
    by_knot = residuals[residuals["group"] == "Biomass"].groupby("knot")["residual"]
    is_off = ((by_knot.quantile(0.25) > 0) | (by_knot.quantile(0.75) < 0)) & (by_knot.count() >= 20)
    if not is_off.any():
        return say("At no well-sampled knot do SEAM's biomass residuals keep to one side of zero.")
    return say_count(
        "Three quarters or more of SEAM's biomass residuals lie on one side of zero at knot {knots}.",
        "Three quarters or more of SEAM's biomass residuals lie on one side of zero at knots {knots}.",
        is_off.sum(),
        knots=literal(listed(is_off.index[is_off])),
    )


def grade(tested: ModelValidation) -> Check:
    tests = tested.residual_tests
    if tested.model == "sdd":
        return _forecast_residuals(tests, failed_fits(tested.residuals["residual"].notna(), "forecast"))
    skewness = tests.set_index("group")["skewness"].get("Biomass", np.nan)
    finding = say(
        "The survey's catches have a skewness of {skewness} about the fit, where the model expects 0.",
        skewness=fixed(skewness, 2),
    )
    concern = say("Unusually small catches are too common, which can bias the tonnage.")
    if skewness > 0:
        concern = say("Unusually large catches are too common, which can bias the tonnage.")
    return graded(english("Residuals"), abs(skewness), (0.4, 1.0), finding, concern)


def _forecast_residuals(tests: pd.DataFrame, failures: str) -> Check:
    p_values = tests.set_index("group").filter(like="p_").stack().dropna() if len(tests) else pd.Series()
    if p_values.empty:
        return graded(english("Residuals"), np.nan, (2, 4), "", "", failures)
    (group, test), size = p_values.idxmin(), -np.log10(max(p_values.min(), 1e-300))
    p = p_value(p_values.min())
    finding = say(
        "No clear pattern was found in the errors of the model's survey forecasts (smallest p-value: {p}).",
        p=p,
    )
    if size >= 2:
        noun = say("biomass") if group == "Biomass" else say_for("with its article", "recruits")
        finding = say(_PATTERNS[test], group=noun, p=p)
    return graded(english("Residuals"), size, (2, 4), finding, say("Its intervals may mislead."), failures)


def spread(models: Models) -> Analysis:
    models = {name: tested for name, tested in models.items() if name != "sdd"}
    if not models:
        raise Unavailable(say("no model of the tows has a Laplace fit that passed its checks"))
    sds = pd.DataFrame({name.upper(): tested.spread_by_year[0]["sd"] for name, tested in models.items()})
    chart = time_series(from_columns(sds), say("SD of residuals"), height=120)
    return Analysis(finding=findings_by(grade_spread, models), table=sds.reset_index(), chart=chart)


def grade_spread(tested: ModelValidation) -> Check:
    """A change in spread counts against a model only if it is both clear and large enough to move the advice."""
    name = english("Spread of the tows")
    if tested.settings.spread == "yearly":
        finding = say("The model lets the patchiness of survey catches change from year to year.")
        return Check(name, "pass", finding)
    p = tested.spread_by_year[1]
    if not p < 0.01:
        finding = say(
            "No clear change was found in the patchiness of survey catches (p-value: {p}).", p=p_value(p)
        )
        return graded(name, p, (np.inf, np.inf), finding, "")
    subject = say(
        "Survey catches are patchier in some years than in others, which the model ignores. Allowing for that"
    )
    cure = say("The model should be refitted with a spread for each year.")
    return sensitivity.grade_refits(name, tested, tested.with_yearly_spread, subject, cure)
