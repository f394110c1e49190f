"""The catch explorer's chart. It is plain SVG, so that a few lines of script can move its projection."""

from html import escape

import numpy as np
import pandas as pd

from shrimp.advice.status import Status
from shrimp.language import say
from shrimp_book.formats import decimals_for, fixed

_WIDTH, _HEIGHT = 320, 220  # a phone's, so that the labels never shrink
_RIGHT, _TOP, _BOTTOM = 286, 26, 198
_DIGIT_WIDTH = 8


def element(tag: str, *children: str, **attributes: object) -> str:
    """The ``children`` are markup. ``aria_live`` becomes ``aria-live``, and an attribute that is False is left out."""
    written = "".join(
        f' {name.rstrip("_").replace("_", "-")}="{"" if value is True else escape(str(value))}"'
        for name, value in attributes.items()
        if value is not False
    )
    return f"<{tag}{written}>" + ("" if tag == "input" else f"{''.join(children)}</{tag}>")


def round_step(least: float) -> float:
    """The smallest of 1, 2 and 5 times a power of ten that is no less."""
    steps = 10 ** np.floor(np.log10(least)) * np.array([1, 2, 5, 10])
    return float(steps[steps >= least][0])


class Plot:
    """The ``past`` estimates and the reference points, with room for a projection of up to ``highest`` in ``year``."""

    def __init__(self, past: pd.DataFrame, year: int, status: Status, highest: float) -> None:
        self._past, self._year = past.dropna(subset="estimate"), year
        self._levels = {say("LRP"): status.lrp} | ({} if status.usr is None else {say("USR"): status.usr})
        self._top = 1.05 * np.nanmax([highest, *past["estimate"], *past["upper"], *self._levels.values()])
        step = round_step(self._top / 5)
        self._ticks = {value: fixed(value, decimals_for(step, 1)) for value in np.arange(0, self._top, step)}
        self._left = 4 + _DIGIT_WIDTH * max(map(len, self._ticks.values()))

    def x(self, year: int) -> float:
        first = self._past["year"].iloc[0]
        x = self._left + (_RIGHT - self._left) * (year - first) / (self._year + 0.6 - first)
        return round(float(x), 1)

    def y(self, value: float) -> float:
        return round(float(_BOTTOM - (_BOTTOM - _TOP) * min(value / self._top, 1)), 1)

    def svg(self, title: str, heights: list[float]) -> str:
        """``heights`` are those of the projection's lower limit, median and upper limit."""
        past, (lower, median, upper), x = self._past, heights, self.x(self._year)
        last, limits = past.iloc[-1], past.dropna(subset=["lower", "upper"])
        last_x, last_y = self.x(last["year"]), self.y(last["estimate"])
        ribbon = f"{self._points(limits, 'upper')} {self._points(limits[::-1], 'lower')}"
        marks = [
            element("text", escape(title), x=0, y=13),
            *self._axes(),
            element("polygon", points=ribbon, class_="explorer-ribbon"),
            element("polyline", points=self._points(past, "estimate"), class_="explorer-past"),
            *self._reference_points(),
            element("line", x1=last_x, y1=last_y, x2=x, y2=median, class_="explorer-step"),
            element("line", x1=x, y1=lower, x2=x, y2=upper, class_="explorer-interval"),
            element("circle", cx=x, cy=median, r=4, class_="explorer-median"),
        ]
        description = say(
            "{title}: estimates from {first} to {last}, the reference points, and the projection for {year}, whose "
            "values follow.",
            title=title,
            first=past["year"].iloc[0],
            last=past["year"].iloc[-1],
            year=self._year,
        )
        return element("svg", *marks, viewBox=f"0 0 {_WIDTH} {_HEIGHT}", role="img", aria_label=description)

    def _points(self, rows: pd.DataFrame, column: str) -> str:
        return " ".join(
            f"{self.x(year)},{self.y(value)}" for year, value in zip(rows["year"], rows[column], strict=True)
        )

    def _axes(self) -> list[str]:
        marks = []
        for value, label in self._ticks.items():
            y = self.y(value)
            marks.append(element("line", x1=self._left, y1=y, x2=_RIGHT, y2=y, class_="explorer-grid"))
            marks.append(element("text", label, x=self._left - 4, y=y, dy=4, text_anchor="end"))
        first = int(self._past["year"].iloc[0])
        for year in range(self._year, first - 1, -((self._year - first) // 5 + 1)):
            marks.append(element("text", str(year), x=self.x(year), y=_HEIGHT - 6, text_anchor="middle"))
        return marks

    def _reference_points(self) -> list[str]:
        marks, label_y = [], np.inf
        for name, level in self._levels.items():
            y = self.y(level)
            label_y = min(y, label_y - 12)  # clear of the label below
            marks.append(element("line", x1=self._left, y1=y, x2=_RIGHT, y2=y, class_="explorer-level"))
            marks.append(element("text", escape(name), x=_RIGHT + 4, y=label_y, dy=4))
        return marks
