"""Charts over years."""

from collections.abc import Collection

import altair as alt
import numpy as np
import pandas as pd

from shrimp.language import english, say, say_for, translated
from shrimp_book.charts.description import amount, describe
from shrimp_book.charts.readout import SERIES, YEAR, limits, with_readout
from shrimp_book.charts.theme import (
    COLOURS,
    DASHES,
    INK,
    MAIN,
    MUTED,
    WIDTH,
    Chart,
    layered,
    panels,
    unchecked,
)

HALF = 245
ESTIMATE, SURVEY = english("Estimate"), english("Survey")


def year_axis(years: pd.Series, width: int, padding: float = 0.5) -> alt.X:
    first, last = int(years.min()), int(years.max())
    step = next((step for step in (1, 2, 5, 10, 20, 50, 100) if (last - first) / step <= width / 45), 200)
    ticks = [year for year in range(first, last + 1) if year % step == 0]
    scale = alt.Scale(domain=[first - padding, last + padding], nice=False, zero=False)
    return alt.X("year:Q", title=None, scale=scale, axis=alt.Axis(format="d", values=ticks))


def with_gaps(frame: pd.DataFrame) -> pd.DataFrame:
    """A blank row for each missing year, which breaks the line there."""
    # A thinned series has no gaps.
    step = np.gcd.reduce(np.diff(frame["year"].to_numpy(int))) if len(frame) > 30 else 1
    years = pd.RangeIndex(frame["year"].min(), frame["year"].max() + 1, abs(step), name="year")
    return frame.set_index("year").reindex(years).reset_index()


def with_withheld(frame: pd.DataFrame, years: Collection[int]) -> pd.DataFrame:
    """A row marked ``withheld`` for each of the ``years`` that the frame leaves out."""
    if not (left_out := sorted(set(years) - set(frame["year"]))):
        return frame
    return pd.concat([frame, pd.DataFrame({"year": left_out, "withheld": True})]).sort_values("year")


def withheld_marks(
    frame: pd.DataFrame, x: alt.X, height: int, which: dict[str, str], title: str
) -> list[Chart]:
    """A W at the foot of each year that the frame marks as ``withheld``.

    It is read out as the word, under the value's ``title``, after the columns that say ``which`` value it is.
    """
    rows = frame.loc[frame.reindex(columns=["withheld"])["withheld"].eq(True), list(which)]
    if rows.empty:
        return []
    rows = rows.assign(note=say("withheld"), sign=np.where(rows["year"].duplicated(), "", withheld_sign()))
    marks = alt.Chart(rows).mark_text(y=height - 6, fontSize=8, color=INK)
    return [with_readout(marks.encode(x, text=alt.Text("sign:N")), which | {"note": title})]


def withheld_sign() -> str:
    # Translators: the captions and the chapters name this letter too.
    return say_for("the letter that marks a withheld value", "W")


@unchecked
def time_series(
    series: pd.DataFrame | dict[str, pd.DataFrame],
    y_title: str,
    *,
    survey: pd.DataFrame | None = None,
    levels: dict[str, float | None] | None = None,
    ribbons: int | None = None,
    title: str = "",
    width: int = WIDTH,
    height: int = 220,
    zero: bool = True,
    log: bool = False,
    legend: bool = True,
    names: tuple[str, str] = (ESTIMATE, SURVEY),
) -> Chart:
    """Lines of ``estimate`` by ``year``, the first ``ribbons`` of them shaded from ``lower`` to ``upper``.

    ``survey`` adds points with error bars, and ``levels`` labelled horizontal lines. In the web book's tips and
    CSV files, ``names`` are those of a lone line and of the points.
    """
    named = {name: f for name, f in (series if isinstance(series, dict) else {"": series}).items() if len(f)}
    columns = ["year", "estimate", "lower", "upper"]
    frames = [with_gaps(frame.reindex(columns=columns)).assign(series=name) for name, frame in named.items()]
    survey = None if survey is None or survey.empty else survey.reindex(columns=columns)
    if not frames and survey is None:
        return note(say("No data"), title, width, height)
    x = year_axis(pd.concat([*frames, survey])["year"], width)
    scale = alt.Scale(type="log") if log else alt.Scale(zero=zero)

    def y(column: str) -> alt.Y:
        return alt.Y(f"{column}:Q", title=y_title, scale=scale, axis=alt.Axis(tickCount=5, format=",~r"))

    line_name, survey_name = map(translated, names)
    has_level = any(label.strip() and level is not None for label, level in (levels or {}).items())
    needs_names = any(named) or survey is not None or has_level
    which = ({"label": SERIES} if needs_names else {}) | {"year": YEAR}
    value = {"estimate": y_title or title or say("Value")}
    layers: list[Chart] = []
    if frames:
        key = None
        if isinstance(series, dict) and legend:
            key = alt.Legend(title=None, symbolType="stroke", symbolSize=400, columns=max(2, width // 110))
        colour = alt.Color("series:N", scale=alt.Scale(domain=list(named), range=COLOURS), legend=key)
        dash = alt.StrokeDash("series:N", scale=alt.Scale(domain=list(named), range=DASHES), legend=key)
        for frame, fill in list(zip(frames, COLOURS, strict=False))[:ribbons]:
            if frame["lower"].notna().any():
                ribbon = alt.Chart(frame).mark_area(opacity=0.2, color=fill, tooltip=False)
                layers.append(ribbon.encode(x, y("lower"), y2=alt.Y2("upper:Q")))
        for frame, fill in zip(frames, COLOURS * len(frames), strict=False):
            known = frame["estimate"].notna()
            alone = frame[known & ~known.shift(fill_value=False) & ~known.shift(-1, fill_value=False)]
            if len(alone):
                dots = alt.Chart(alone).mark_circle(color=fill, opacity=1, tooltip=False)
                layers.append(dots.encode(x, y("estimate")))
        shaded = frames[:ribbons]
        unshaded = [frame.drop(columns=["lower", "upper"]) for frame in frames[len(shaded) :]]
        rows = pd.concat([*shaded, *unshaded])
        rows["label"] = rows["series"].replace("", line_name)
        lines = alt.Chart(rows).mark_line(strokeWidth=1.8).encode(x, y("estimate"), colour, dash)
        layers.append(with_readout(lines, which | value | _limits(rows)))
        given = [frame.assign(label=name or line_name) for name, frame in named.items()]
        layers += withheld_marks(pd.concat(given, ignore_index=True), x, height, which, value["estimate"])
    if survey is not None:
        if len(bars := survey.dropna()):
            rules = alt.Chart(bars).mark_rule(color=MUTED, opacity=0.7, tooltip=False)
            layers.append(rules.encode(x, y("lower"), y2=alt.Y2("upper:Q")))
        dots = alt.Chart(survey.assign(label=survey_name)).mark_point(
            color=INK, fill="white", size=20, strokeWidth=1, opacity=1
        )
        layers.append(with_readout(dots.encode(x, y("estimate")), which | value | _limits(survey)))
    for number, (label, at) in enumerate((levels or {}).items()):
        if at is not None:
            level = alt.Chart(pd.DataFrame({"estimate": [at], "label": label})).encode(y("estimate"))
            # With a second line, the usual styles of the levels are taken.
            style = 1 + number % 2
            shade, dashes = (COLOURS[style], DASHES[style]) if len(frames) < 2 else (INK, DASHES[-style])
            rule = level.mark_rule(color=shade, strokeDash=dashes, strokeWidth=1.5)
            if not label.strip():  # only a guide for the eye
                rule.mark.tooltip = False
            layers.append(with_readout(rule, {"label": SERIES} | value))
            words = level.mark_text(align="left", x=width + 3, color=shade, tooltip=False)
            layers.append(words.encode(text=alt.Text("label:N")))
    return layered(*layers, width=width, height=height, title=title)


def _limits(rows: pd.DataFrame) -> dict[str, str]:
    return limits() if "lower" in rows and rows["lower"].notna().any() else {}


@unchecked
def catch_and_tac(
    history: pd.DataFrame, title: str = "", width: int = WIDTH, height: int = 220, unit: str = "t"
) -> Chart:
    """Bars of ``catch_t`` with a mark for each year's ``tac_t``."""
    if history.empty:
        return note(say("No catches were supplied"), title, width, height)
    x = year_axis(history["year"], width, padding=0.7)
    size = 0.75 * width / (np.ptp(history["year"]) + 1.4)
    has_tac = history["tac_t"].notna().any()
    catch = say("Catch ({unit})", unit=translated(unit))
    y_title = say("Catch and TAC (t)") if has_tac else catch
    bars = alt.Chart(history).mark_bar(size=size, color=MAIN, opacity=0.7)
    bars = bars.encode(x, alt.Y("catch_t:Q", title=y_title, axis=alt.Axis(tickCount=5)))
    layers: list[Chart] = [with_readout(bars, {"year": YEAR, "catch_t": catch})]
    description = describe(bars.encode(alt.Y("catch_t:Q", title=catch)))
    if has_tac:
        last = history.dropna(subset="tac_t").sort_values("year").iloc[-1]
        description += " " + say(
            "The TAC for {year:.0f} is {tac} t.", year=last["year"], tac=amount(last["tac_t"])
        )
        ticks = alt.Chart(history.dropna(subset="tac_t")).mark_tick(
            orient="horizontal", size=size / 0.75, thickness=2, color=INK, opacity=1
        )
        ticks = ticks.encode(x, alt.Y("tac_t:Q", title=y_title))
        layers.append(with_readout(ticks, {"year": YEAR, "tac_t": say("TAC (t)")}))
    layers += withheld_marks(history, x, height, {"year": YEAR}, catch)
    return layered(*layers, width=width, height=height, title=title, description=description.strip())


def by_stratum(
    series: dict[str, dict[str, pd.DataFrame]], y_title: str, survey: dict[str, pd.DataFrame]
) -> Chart:
    """A small ``time_series`` for each stratum."""
    charts = []
    for name, lines in series.items():
        title = say("Stratum {name}", name=translated(name))
        chart = time_series(
            lines, y_title, survey=survey[name], ribbons=1, title=title, width=HALF, height=140
        )
        charts.append(chart)
    return panels(charts)


@unchecked
def note(text: str, title: str = "", width: int = WIDTH, height: int = 220) -> Chart:
    """An empty panel that says why it is empty."""
    chart = alt.Chart(pd.DataFrame({"text": [text]})).mark_text(color=MUTED, fontSize=12)
    chart = with_readout(chart.encode(text=alt.Text("text:N")), {"text": say("Note")})
    return chart.properties(width=width, height=height, title=title, description=f"{text.rstrip('.')}.")


def scaled(series: pd.DataFrame, factor: float) -> pd.DataFrame:
    return series.assign(**{column: series[column] * factor for column in ("estimate", "lower", "upper")})


def from_columns(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """A series for each column of a table that is indexed by year."""
    return {
        str(name): values.rename_axis("year").dropna().reset_index(name="estimate")
        for name, values in table.items()
    }
