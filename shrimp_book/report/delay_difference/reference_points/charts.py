"""The figures of the reference-point analyses."""

import altair as alt
import numpy as np
import pandas as pd

from shrimp.delay_difference.reference_points.aim import Replacement
from shrimp.delay_difference.reference_points.stock_recruit import hockey_stick, ricker
from shrimp.language import own_words, say, translated
from shrimp_book.charts.diagnostics import curves
from shrimp_book.charts.readout import SERIES, limits, with_readout
from shrimp_book.charts.scatter_plots import regression, year_scatter
from shrimp_book.charts.series import HALF, time_series
from shrimp_book.charts.theme import ACCENT, DASHES, INK, MAIN, MUTED, Chart, layered, panels, unchecked
from shrimp_book.formats import capitalised
from shrimp_book.report.delay_difference.reference_points import layout


def stock_and_recruits(pairs: pd.DataFrame, influence: pd.DataFrame, stock_label: str) -> Chart:
    lines = layout.curve_lines({"Ricker": ricker(pairs), say("Hockey stick"): hockey_stick(pairs)}, pairs)
    recruits = ("recruits_t", say("Recruits a year later (t)"))
    without = influence.iloc[1:]
    without = without.assign(year=without["year"].astype(int), beta=1000 * without["beta"])
    slope, p_value = (
        ("beta", say("β per 1,000 t, without that year")),
        ("p_value", say("p-value, without that year")),
    )
    left = year_scatter(pairs, ("stock_t", stock_label), recruits, lines, zero=True)
    return panels([left, year_scatter(without, slope, p_value, level=0.05)])


def unfished(paths: pd.DataFrame, stock_label: str) -> Chart:
    charts = [
        time_series(_named(lines), stock_label, title=own_words(scenario), log=True, width=HALF, height=120)
        for scenario, lines in layout.unfished_paths(paths).items()
    ]
    return panels(charts)


def catch_against(table: pd.DataFrame, x: tuple[str, str], line: str) -> Chart:
    """A panel for each scenario, with a curve of mean catch for each value of the column ``line``."""
    charts = [
        curves(_named(lines), x, ("catch_t", say("Mean catch (t)")), HALF, title=own_words(scenario))
        for scenario, lines in layout.lines_by_scenario(table, line).items()
    ]
    return panels(charts)


@unchecked
def yield_curves(by_rate: pd.DataFrame, points: pd.DataFrame, last_rate: float) -> Chart:
    """A diamond marks each curve's highest catch, and a dashed line ``last_rate`` if it is among those tried."""
    x, y = ("rate_pct", say("Exploitation (%)")), ("catch_t", say("Mean catch (t)"))
    across, up = alt.X("rate_pct:Q", title=x[1]), alt.Y("catch_t:Q", title=y[1])
    peaks = points.assign(
        rate_pct=100 * points["fmsy"], catch_t=points["msy_t"], series=points["setting"].astype(str)
    )
    last = pd.DataFrame({"rate_pct": [100 * last_rate] if last_rate <= by_rate["rate"].max() else []})
    charts: list[Chart] = []
    for scenario, lines in layout.lines_by_scenario(by_rate, "setting").items():
        own = peaks[peaks["scenario"] == scenario]
        marks = [
            alt.Chart(own.loc[(own["bmsy_fault"] == "") == is_sound, [x[0], y[0], "series"]])
            .mark_point(shape="diamond", size=55, opacity=1, stroke=INK, strokeWidth=1, fill=fill)
            .encode(across, up)
            for is_sound, fill in ((True, INK), (False, "white"))
        ]
        marks = [with_readout(mark, {"series": SERIES, x[0]: x[1], y[0]: say("MSY (t)")}) for mark in marks]
        rule = alt.Chart(last).mark_rule(color=MUTED, strokeDash=DASHES[1], tooltip=False).encode(across)
        charts.append(layered(curves(lines, x, y, HALF), rule, *marks, title=own_words(scenario)))
    return panels(charts)


@unchecked
def partial_autocorrelations(table: pd.DataFrame) -> Chart:
    """A panel for each series, with a pair of bars at each lag."""
    forms = {"raw": say("As it stands"), "detrended": say("Without its trend")}
    up = alt.Y("correlation:Q", title=say("Partial autocorrelation"), scale=alt.Scale(domain=[-1, 1]))
    shades = alt.Scale(domain=list(forms.values()), range=[MAIN, ACCENT])
    charts = []
    for name, rows in table.assign(form=table["form"].map(forms)).groupby("series", sort=False):
        chance = pd.DataFrame({"correlation": rows["limit"].iloc[0] * np.array([-1, 1])})
        bars = (
            alt.Chart(rows)
            .mark_bar()
            .encode(
                alt.X("lag:O", title=say("Lag (years)"), axis=alt.Axis(labelAngle=0)),
                up,
                alt.XOffset("form:N", sort=list(forms.values())),
                alt.Color("form:N", scale=shades, title=None),
            )
        )
        bars = with_readout(
            bars, {"form": SERIES, "lag": say("Lag (years)"), "correlation": say("Partial autocorrelation")}
        )
        lines = alt.Chart(chance).mark_rule(color=MUTED, strokeDash=DASHES[1], tooltip=False).encode(up)
        charts.append(layered(bars, lines, width=HALF, height=110, title=translated(str(name))))
    return alt.concat(*charts, columns=2, spacing=16)


@unchecked
def candidates(series: pd.DataFrame, table: pd.DataFrame, stock_label: str, lrp: float) -> Chart:
    """The stock's history, and under it the candidates against its last estimate. Those off the scale are left out."""
    top = float(series["upper"].max())
    shown = table[table["level_t"] < top]
    shown = shown.assign(
        candidate=shown["candidate"].map(layout.spelled_out),
        drawn_t=shown["upper_t"].clip(upper=top),
        fill=np.where(shown["note"] == "", MAIN, "white"),
    )
    across = alt.X("level_t:Q", title=stock_label, axis=alt.Axis(tickCount=5))
    rows = alt.Chart(shown).encode(alt.Y("candidate:N", sort=None, title=None, axis=alt.Axis(labelLimit=250)))
    last = alt.Chart(series.tail(1)[["estimate", "lower", "upper"]].rename(columns={"estimate": "level_t"}))
    levels = layered(
        last.mark_rect(color=MUTED, opacity=0.2, tooltip=False).encode(
            alt.X("lower:Q", title=stock_label), x2=alt.X2("upper:Q")
        ),
        last.mark_rule(color=INK, tooltip=False).encode(across),
        rows.mark_rule(color=MAIN, tooltip=False).encode(
            alt.X("lower_t:Q", title=stock_label), x2=alt.X2("drawn_t:Q")
        ),
        with_readout(
            rows.mark_point(size=40, opacity=1, color=MAIN).encode(across, alt.Fill("fill:N", scale=None)),
            {"candidate": say("Candidate"), "level_t": stock_label} | limits("lower_t", "upper_t"),
        ),
        width=350,
        height=17 * max(len(shown), 2),
    )
    return panels(
        [time_series(series, stock_label, levels={say("LRP"): lrp}, width=350, height=150), levels], columns=1
    )


@unchecked
def exploitation_paths(paths: pd.DataFrame) -> Chart:
    """A panel for each model, with its years joined in order."""
    x, y = ("biomass_t", say("Total biomass (t)")), ("rate_pct", say("Exploitation (%)"))
    width = HALF if paths["model"].nunique() > 1 else 400
    charts: list[Chart] = []
    for model, path in paths.assign(rate_pct=100 * paths["exploitation"]).groupby("model", sort=False):
        line = alt.Chart(path).mark_line(strokeWidth=0.7, color=MUTED, tooltip=False)
        in_order = line.encode(
            alt.X(f"{x[0]}:Q", title=x[1]), alt.Y(f"{y[0]}:Q", title=y[1]), order=alt.Order("year:Q")
        )
        points = year_scatter(path, x, y, width=width)
        charts.append(layered(in_order, points, title=capitalised(translated(str(model)))))
    return panels(charts)


def replacement(result: Replacement) -> Chart:
    logs = result.points.assign(x=np.log(result.points["relative_f"]), y=np.log(result.points["ratio"]))
    x, y = ("x", say("Log relative F")), ("y", say("Log replacement ratio"))
    return regression(logs, x, y, result.line, level=0, width=400)


def _named(lines: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    return {translated(name): rows for name, rows in lines.items()}
