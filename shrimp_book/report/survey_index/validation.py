"""Tests of the index, as a chapter shows them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import altair as alt
import numpy as np
import pandas as pd

from shrimp.errors import Unavailable
from shrimp.inference.result import Check, require_converged
from shrimp.language import english, joined, say, say_for, translated
from shrimp.survey_index.model import depth_effects
from shrimp_book.charts.retrospective import PeeledSeries, Peels
from shrimp_book.charts.scatter_plots import normal_quantiles, scatter
from shrimp_book.charts.series import HALF, time_series
from shrimp_book.charts.theme import MAIN, Chart, panels
from shrimp_book.formats import decimals, estimate, listed, literal, signed_percent
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.grading import grade_table, tally
from shrimp_book.report.survey_index import grades, sentences
from shrimp_book.report.tables import headed
from shrimp_book.studies.survey_index import refits

if TYPE_CHECKING:
    from shrimp_book.assessment.survey_index import SurveyIndex

_DEPTH_AXES = {
    "": english("Effect on log density"),
    "encounter": english("Effect on log odds of a catch"),
    "positive": english("Effect on log size of a catch"),
}
_DEPTH_PEAKS = {
    "": english("density is highest at about {depth} m"),
    "encounter": english("the chance of a catch is highest at about {depth} m"),
    "positive": english("the size of a catch is highest at about {depth} m"),
}
_SQUARES_ACROSS = 14


class Validation:
    """The tests of the index. Raises FitError if the fit failed. A design-based index has only ``grades``.

    >>> Assessment("striped-shrimp").validation.residuals()
    """

    def __init__(self, assessment: SurveyIndex) -> None:
        self._assessment = assessment

    def grades(self) -> Analysis:
        """Each test as a pass, a warning or a failure, with what it found."""
        assessment, fit = self._assessment, self._assessment.fit()
        require_converged(fit)
        survey = [
            Check(english("Swept-area index"), one.status, one.message)
            for one in fit.checks
            if one.name == "survey"
        ]
        checks = [*assessment.validation_checks(), *survey]
        is_whole = assessment.data.is_design_based or assessment.settings.validation.run
        not_run = "" if is_whole else say("The retrospective and sensitivity tests were not run.")
        return Analysis(
            finding=joined([tally(checks), not_run]), table=grade_table({english("Grade"): checks})
        )

    def residuals(self, tows_shown: int = 1500) -> Analysis:
        """Each tow's randomised quantile residual. At most ``tows_shown`` are drawn against their fitted density."""
        table = self._assessment.spatial_fit().residuals
        shown = table.sample(min(len(table), tows_shown), random_state=1)
        shown = shown.assign(log_fitted=np.log10(shown["fitted"].clip(lower=1e-3)))
        against_fit = scatter(
            shown, ("log_fitted", say("Log₁₀ fitted density")), ("residual", say("Residual"))
        )
        legend = say(
            "The right panel shows {shown:,} of the {count:,} tows.", shown=len(shown), count=len(table)
        )
        return Analysis(
            finding=sentences.residuals(table),
            table=headed(table, year=say("Year"), fitted=say("Fitted (kg/km²)"), residual=say("Residual")),
            chart=panels([normal_quantiles(table["residual"]), against_fit]),
            legend=legend if len(shown) < len(table) else "",
        )

    def residuals_in_space(self) -> Analysis:
        """Whether neighbouring tows err together, and a map of the residuals of all years."""
        table = grades.placed_residuals(self._assessment)
        return Analysis(
            finding=literal(grades.clustering(table).message),
            table=headed(
                table,
                year=say("Year"),
                x_km=say("East (km)"),
                y_km=say("North (km)"),
                residual=say("Residual"),
            ),
            chart=_residual_map(table),
        )

    def retrospective(self, peels: int | None = None) -> Peels:
        """The index refitted without its last survey, without its last two, and so on up to ``peels``."""
        assessment = self._assessment
        found = refits.peels(assessment, peels or assessment.settings.validation.peels)
        label, errors = assessment.fit().label, grades.peel_errors(assessment, found)
        lines = [_frame(peel) for peel in found.values() if peel.notna().all()]
        rho = pd.DataFrame({"model": [label], "index": [errors.mean()]})
        return Peels(
            series={label: {say("Index (t)"): PeeledSeries(full=assessment.series("index"), peels=lines)}},
            mohns_rho=headed(rho, model=say("Model"), index=(say("Index"), signed_percent)),
            finding=literal(grades.retrospective(assessment, found).message),
        )

    def depth_effect(self) -> Analysis:
        """The fitted effect of depth at the depths towed. Raises Unavailable if the model has none."""
        assessment, fit = self._assessment, self._assessment.spatial_fit()
        if assessment.settings.model.depth == "none":
            raise Unavailable(say("the model has no depth term"))
        table = depth_effects(fit, assessment.model_inputs(assessment.data.tows["index_kg_km2"]))
        charts = [
            alt.Chart(rows)
            .mark_line(color=MAIN)
            .encode(
                alt.X("depth_m:Q", title=say("Depth (m)")),
                alt.Y("effect:Q", title=translated(_DEPTH_AXES[str(part)])),
            )
            .properties(width=HALF, height=160)
            for part, rows in table.groupby("part")
        ]
        peaks = table.loc[table.groupby("part")["effect"].idxmax()]
        highest = listed(
            say(_DEPTH_PEAKS[part], depth=estimate(depth_m))
            for part, depth_m in zip(peaks["part"], peaks["depth_m"], strict=True)
        )
        return Analysis(
            finding=say("Other things being equal, {peaks}.", peaks=highest),
            table=headed(
                table, part=say_for("of a model", "Part"), depth_m=say("Depth (m)"), effect=say("Effect")
            ),
            chart=panels(charts),
        )

    def sensitivity(self, mesh_factors: tuple[float, ...] = refits.MESH_FACTORS) -> Analysis:
        """The index on meshes with ``mesh_factors`` times as many vertices, and without any depth term."""
        assessment = self._assessment
        others = refits.on_other_meshes(assessment, mesh_factors)
        checks = [grades.mesh(assessment, others)]
        if assessment.settings.model.depth != "none":
            flat = refits.without_depth(assessment)
            checks.append(grades.depth_term(assessment, flat))
            others |= flat
        table = grades.outcomes(assessment, {say("As assessed"): assessment.judged()[0].estimate} | others)
        lines = {name: _frame(index) for name, index in others.items()}
        return Analysis(
            finding=joined(literal(check.message) for check in checks),
            table=headed(
                table,
                fit=say("Fit"),
                biomass_t=(say("Last index (t)"), estimate),
                times_lrp=(say("Times the LRP"), decimals(2)),
            ),
            chart=time_series(
                {say("As assessed"): assessment.series("index")} | lines, say("Index (t)"), ribbons=1
            ),
        )


def _frame(index: pd.Series) -> pd.DataFrame:
    return index.rename_axis("year").reset_index(name="estimate")


def _residual_map(residuals: pd.DataFrame) -> Chart:
    """Each square's summed residuals over the root of their number, which is standard normal if the model is right."""
    places = residuals[["x_km", "y_km"]]
    side_km = np.ptp(places.to_numpy(), axis=0).max() / _SQUARES_ACROSS
    corners = (places - places.min()) // side_km * side_km
    scores = residuals["residual"].groupby([corners["x_km"], corners["y_km"]])
    squares = (scores.sum() / np.sqrt(scores.size())).reset_index()
    squares = squares.assign(east=squares["x_km"] + side_km, north=squares["y_km"] + side_km)
    width_km, height_km = squares["east"].max(), squares["north"].max()
    pixels = 300 / max(width_km, height_km)
    colours = alt.Scale(scheme="blueorange", domain=[-4, 4], clamp=True)
    return (
        alt.Chart(squares)
        .mark_rect(stroke="#cccccc", strokeWidth=0.3)
        .encode(
            alt.X("x_km:Q", title=say("East (km)"), scale=alt.Scale(domain=[0, width_km], nice=False)),
            alt.Y("y_km:Q", title=say("North (km)"), scale=alt.Scale(domain=[0, height_km], nice=False)),
            x2="east:Q",
            y2="north:Q",
            color=alt.Color("residual:Q", title=say("Pooled residual"), scale=colours),
        )
        .properties(width=width_km * pixels, height=height_km * pixels)
    )
