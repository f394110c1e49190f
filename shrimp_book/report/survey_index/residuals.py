"""The tows' residuals: their distribution, and their pattern in space."""

import altair as alt
import numpy as np
import pandas as pd

from shrimp.inference.result import Check
from shrimp.language import english, joined, say
from shrimp.survey_index.residuals import misfit, neighbour_correlation, pooled_by_square
from shrimp_book.charts import normal_quantiles, panels, scatter
from shrimp_book.formats import fixed, literal, number
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.grading import graded
from shrimp_book.report.tables import headed


def distribution(table: pd.DataFrame, tows_shown: int) -> Analysis:
    shown = table.sample(min(len(table), tows_shown), random_state=1)
    shown = shown.assign(log_fitted=np.log10(shown["fitted"].clip(lower=1e-3)))
    against_fit = scatter(shown, ("log_fitted", say("Log₁₀ fitted density")), ("residual", say("Residual")))
    legend = say("The right panel shows {shown:,} of the {count:,} tows.", shown=len(shown), count=len(table))
    return Analysis(
        finding=distribution_finding(table),
        table=headed(table, year=say("Year"), fitted=say("Fitted (kg/km²)"), residual=say("Residual")),
        chart=panels([normal_quantiles(table["residual"]), against_fit]),
        legend=legend if len(shown) < len(table) else "",
    )


def distribution_finding(table: pd.DataFrame) -> str:
    scores = table["residual"]
    finding = say(
        "The scores have a mean of {mean}, an SD of {sd:.2f} and a skewness of {skewness}, where 0, 1 and 0 are "
        "expected.",
        mean=number(round(scores.mean(), 2), 1),
        sd=scores.std(),
        skewness=number(round(scores.skew(), 2), 1),
    )
    if misfit(scores) >= 1:
        return joined([finding, say("**The distribution misfits, which can bias the scale of the index.**")])
    return joined([finding, say("The distribution suits the tows.")])


def distribution_check(table: pd.DataFrame) -> Check:
    scores = table["residual"]
    finding = say(
        "The tows' residuals have a mean of {mean}, an SD of {sd} and a skewness of {skewness}, where 0, 1 and 0 are "
        "expected.",
        mean=fixed(scores.mean(), 2),
        sd=fixed(scores.std(), 2),
        skewness=fixed(scores.skew(), 2),
    )
    concern = say("The model's distribution does not suit the tows, which can bias the index.")
    return graded(english("Residuals"), misfit(scores), (1, 3), finding, concern)


def in_space(table: pd.DataFrame) -> Analysis:
    squares, east, north = pooled_by_square(table), say("East (km)"), say("North (km)")
    width_km, height_km = squares["east"].max(), squares["north"].max()
    pixels = 300 / max(width_km, height_km)
    x = alt.X("x_km:Q", title=east, scale=alt.Scale(domain=[0, width_km], nice=False))
    y = alt.Y("y_km:Q", title=north, scale=alt.Scale(domain=[0, height_km], nice=False))
    colours = alt.Scale(scheme="blueorange", domain=[-4, 4], clamp=True)
    colour = alt.Color("residual:Q", title=say("Pooled residual"), scale=colours)
    marks = alt.Chart(squares, width=width_km * pixels, height=height_km * pixels)
    chart = marks.mark_rect(stroke="#cccccc", strokeWidth=0.3).encode(x, y, colour, x2="east:Q", y2="north:Q")
    shown = headed(table, year=say("Year"), x_km=east, y_km=north, residual=say("Residual"))
    return Analysis(finding=literal(in_space_check(table).message), table=shown, chart=chart)


def in_space_check(table: pd.DataFrame) -> Check:
    """Graded on what chance cannot explain."""
    moran, chance = neighbour_correlation(table)
    finding = say(
        "The residuals of neighbouring tows have a correlation of {found}, where chance gives up to {chance}.",
        found=fixed(moran, 2),
        chance=fixed(chance, 2),
    )
    concern = say("The model misses some patches of shrimp, so its intervals may be too narrow.")
    return graded(english("Residuals in space"), moran - chance, (0.02, 0.15), finding, concern)
