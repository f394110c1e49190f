"""The web book's catch explorer.

Every number, word and position is worked out here, as the decision table's are. ``book/web/explorer.js`` only looks
them up.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import NamedTuple

import numpy as np
import pandas as pd

from shrimp.advice.outlook import Productivity
from shrimp.advice.status import Status
from shrimp.language import english, say, say_for
from shrimp_book.formats import capitalised, estimate, probability, with_unit
from shrimp_book.report.shared.explorer_chart import Plot, element, round_step
from shrimp_book.report.shared.status_sentences import NOUNS

_MOST_STEPS = 50
_CASES = {
    "blended": english("With {catch} every year from {year}, at blended productivity"),
    "average": english("With {catch} every year from {year}, at average productivity"),
    "recent": english("With {catch} every year from {year}, at recent productivity"),
}
_CHANCES = {
    "p_decline": english("Chance that {noun} declines from {last}"),
    "p_above_usr": english("Chance that {noun} is above the USR"),
    "p_below_lrp": english("Chance that {noun} is below the LRP"),
    "worst_p_below_lrp": english("The same, in the worst year to {end}"),
}


def productivity_name(name: str) -> str:
    names = {
        "average": say_for("productivity", "Average"),
        "recent": say_for("productivity", "Recent"),
        "blended": say_for("productivity", "Blended"),
    }
    return names[name]


def slider_stops(catches_t: Sequence[float]) -> np.ndarray:
    """These catches, and round steps from zero to the largest."""
    most_t = max(catches_t)
    steps_t = np.arange(0, most_t, round_step(most_t / _MOST_STEPS)).round(9) if most_t else np.zeros(1)
    return np.union1d(catches_t, steps_t)


class View(NamedTuple):
    """What is shown for one catch and productivity."""

    case: str
    readings: list[tuple[str, str]]  # a label and its value
    heights: list[float]  # in the chart, of the lower limit, the median and the upper limit


@dataclass(frozen=True, repr=False)
class Explorer:
    """For ``Page.explorer``."""

    catches: dict[float | str, str]  # the label of each stop, which is a catch or a rule's name
    first_catch_t: float | str
    catch_year: int
    year: int
    last_year: int  # of the outlook
    outcomes: dict[Productivity, pd.DataFrame]  # decision tables, with a row for each stop
    past: pd.DataFrame
    status: Status
    axis: str
    unit: str

    def html(self) -> str:
        """It shows the first catch at blended productivity, which is all that a reader without JavaScript sees."""
        medians = pd.concat(table["status_value"] for table in self.outcomes.values())
        uppers = pd.concat(table["status_upper"] for table in self.outcomes.values())
        # An enormous upper limit would flatten the rest, so it may run off the top.
        plot = Plot(self.past, self.year, self.status, min(uppers.max(), 3 * medians.max()))
        views = {name: self._views(name, plot) for name in self.outcomes}
        stop = list(self.catches).index(self.first_catch_t)
        first = views["blended"][stop]
        data = {
            "catches": [capitalised(label) for label in self.catches.values()],
            "views": {
                name: [view._asdict() | {"readings": [value for _, value in view.readings]} for view in each]
                for name, each in views.items()
            },
        }
        static = say("Other catches need JavaScript. The decision table has them too.")
        parts = [
            _text("h3", say("Explore the catch")),
            _text("p", say("Simulated data."), class_="explorer-simulated") if self.status.simulated else "",
            _text("p", static, class_="explorer-static"),
            self._controls(stop),
            element("div", plot.svg(self.axis, first.heights), _readout(first), class_="explorer-result"),
            *(_text("p", note, class_="explorer-note") for note in self._notes()),
        ]
        return element("div", *parts, class_="explorer", data_values=json.dumps(data, ensure_ascii=False))

    def _views(self, productivity: Productivity, plot: Plot) -> list[View]:
        rows = self.outcomes[productivity].to_dict("records")
        return [
            View(
                say(_CASES[productivity], catch=label, year=self.catch_year),
                self._readings(row),
                [plot.y(row[name]) for name in ("status_lower", "status_value", "status_upper")],
            )
            for label, row in zip(self.catches.values(), rows, strict=True)
        ]

    def _readings(self, row: dict[str, float]) -> list[tuple[str, str]]:
        noun = NOUNS[self.status.quantity]
        median = with_unit(estimate(row["status_value"]), f" {self.unit}")
        lower, upper = (
            estimate(row["status_lower"]),
            with_unit(estimate(row["status_upper"]), f" {self.unit}"),
        )
        return [
            (say("Median {noun} in {year}", noun=noun, year=self.year), median),
            (say("Its 95% interval"), say("{lower} to {upper}", lower=lower, upper=upper)),
            *(
                (say(label, noun=noun, last=self.status.year, end=self.last_year), probability(row[name]))
                for name, label in _CHANCES.items()
                if name in row
            ),
        ]

    def _controls(self, stop: int) -> str:
        """Hidden until the script has made them work."""
        slider = element(
            "input", type="range", min=0, max=len(self.catches) - 1, value=stop, autocomplete="off"
        )
        # The slider says its own value to a screen reader.
        shown = element("strong", class_="explorer-catch", aria_hidden="true")
        label = element(
            "label", escape(say("Yearly catch from {year}", year=self.catch_year)), " ", shown, slider
        )
        choices = []
        for name in self.outcomes:
            button = element("input", type="radio", value=name, checked=name == "blended", autocomplete="off")
            choices.append(element("label", button, escape(productivity_name(name))))
        choice = element("fieldset", _text("legend", say("Productivity")), *choices)
        return element("div", label, choice, class_="explorer-controls", hidden=True)

    def _notes(self) -> list[str]:
        chart = say(
            "The line and ribbon are the recent estimates, as in the figure of status. The point and bar are the "
            "projected median and its 95% interval. The chances also allow for any error in the reference points, "
            "which can move with the stock, so a bar may cross the LRP though the chance of being below it is small."
        )
        productivity = say(
            "Average productivity is that of the whole series, and recent productivity that of the last few years. "
            "Blended productivity allows for both and for change, and the advice rests on it."
        )
        cautions = say(
            "Any cautions in the summary apply to every value here. No catch level is recommended: how much risk to "
            "accept is for managers to decide."
        )
        return [f"{chart} {productivity}", cautions]


def _readout(view: View) -> str:
    rows = [element("div", _text("dt", label), _text("dd", value)) for label, value in view.readings]
    case = _text("p", view.case, class_="explorer-case")
    return element("div", case, element("dl", *rows), aria_live="polite", aria_atomic="true")


def _text(tag: str, text: str, **attributes: object) -> str:
    return element(tag, escape(text), **attributes)
