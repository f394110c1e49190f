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
from shrimp.page.explorer_chart import Plot, element, round_step
from shrimp.page.formats import capitalised, estimate, probability, with_unit
from shrimp.page.status_sentences import NOUNS

_MOST_STEPS = 50
_CASES = {
    "average": english("With {catch} in {year}, at average productivity"),
    "recent": english("With {catch} in {year}, at recent productivity"),
}
_LEVELS = {
    "p_below_lrp": english("Chance that {noun} is below the LRP"),
    "p_above_usr": english("Chance that {noun} is above the USR"),
}


def productivity_name(name: str) -> str:
    return say_for("productivity", "Average") if name == "average" else say_for("productivity", "Recent")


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

    catches: dict[float, str]  # the slider's stops, with their labels
    first_catch_t: float
    catch_year: int
    year: int
    outcomes: dict[Productivity, tuple[pd.DataFrame, pd.DataFrame]]  # from ``outlook.first_year``
    past: pd.DataFrame
    status: Status
    axis: str
    unit: str

    def html(self) -> str:
        """It shows the first catch at average productivity, which is all that a reader without JavaScript sees."""
        medians = pd.concat(judged["median"] for _, judged in self.outcomes.values())
        uppers = pd.concat(judged["upper_t"] for _, judged in self.outcomes.values())
        # An enormous upper limit would flatten the rest, so it may run off the top.
        plot = Plot(self.past, self.year, self.status, min(uppers.max(), 3 * medians.max()))
        views = {name: self._views(name, plot) for name in self.outcomes}
        stop = list(self.catches).index(self.first_catch_t)
        first = views["average"][stop]
        data = {
            "catches": [capitalised(label) for label in self.catches.values()],
            "views": {
                name: [view._asdict() | {"readings": [value for _, value in view.readings]} for view in each]
                for name, each in views.items()
            },
        }
        parts = [
            _text("h3", say("Explore the catch")),
            _text("p", say("Simulated data."), class_="explorer-simulated") if self.status.simulated else "",
            _text(
                "p",
                say("Other catches need JavaScript. The decision table has them too."),
                class_="explorer-static",
            ),
            self._controls(stop),
            element("div", plot.svg(self.axis, first.heights), _readout(first), class_="explorer-result"),
            *(_text("p", note, class_="explorer-note") for note in self._notes()),
        ]
        return element("div", *parts, class_="explorer", data_values=json.dumps(data, ensure_ascii=False))

    @property
    def _has_two_productivities(self) -> bool:
        return not self.outcomes["average"][0].equals(self.outcomes["recent"][0])

    def _views(self, productivity: Productivity, plot: Plot) -> list[View]:
        biomass, judged = (table.to_dict("records") for table in self.outcomes[productivity])
        return [
            View(
                say(_CASES[productivity], catch=label, year=self.catch_year),
                self._readings(whole, row),
                [plot.y(row[name]) for name in ("lower_t", "median", "upper_t")],
            )
            for label, whole, row in zip(self.catches.values(), biomass, judged, strict=True)
        ]

    def _readings(self, biomass: dict[str, float], judged: dict[str, float]) -> list[tuple[str, str]]:
        """SSB has a decision table of its own beside that of total biomass, so both are given."""
        noun = NOUNS[self.status.quantity]
        readings = self._size_and_decline(noun, judged)
        readings += [
            (say(label, noun=noun), probability(judged[name]))
            for name, label in _LEVELS.items()
            if name in judged
        ]
        if self.status.quantity == "ssb_t":
            readings += self._size_and_decline(NOUNS["biomass_t"], biomass)
        return readings

    def _size_and_decline(self, noun: str, row: dict[str, float]) -> list[tuple[str, str]]:
        median, upper = (with_unit(estimate(row[name]), f" {self.unit}") for name in ("median", "upper_t"))
        return [
            (say("Median {noun} in {year}", noun=noun, year=self.year), median),
            (say("Its 95% interval"), say("{lower} to {upper}", lower=estimate(row["lower_t"]), upper=upper)),
            (
                say("Chance that {noun} declines from {year}", noun=noun, year=self.status.year),
                probability(row["p_decline"]),
            ),
        ]

    def _controls(self, stop: int) -> str:
        """Hidden until the script has made them work."""
        slider = element(
            "input", type="range", min=0, max=len(self.catches) - 1, value=stop, autocomplete="off"
        )
        # The slider says its own value to a screen reader.
        shown = element("strong", class_="explorer-catch", aria_hidden="true")
        label = element("label", escape(say("Catch in {year}", year=self.catch_year)), " ", shown, slider)
        if not self._has_two_productivities:
            return element("div", label, class_="explorer-controls", hidden=True)
        choices = [
            element(
                "label",
                element("input", type="radio", value=name, checked=name == "average", autocomplete="off"),
                escape(productivity_name(name)),
            )
            for name in self.outcomes
        ]
        choice = element("fieldset", _text("legend", say("Productivity")), *choices)
        return element("div", label, choice, class_="explorer-controls", hidden=True)

    def _notes(self) -> list[str]:
        chart = say(
            "The line and ribbon are the recent estimates, as in the figure of status. The point and bar are the "
            "projected median and its 95% interval. The chances also allow for any error in the reference points."
        )
        if self._has_two_productivities:
            productivity = say(
                "Average productivity is that of the whole series, and gives the values of the decision table. Recent "
                "productivity is that of the last few years."
            )
        else:
            productivity = say(
                "This model has only one productivity. The values are those of the decision table."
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
