"""From the indicators' values to their colours, and the means of their characteristics."""

from dataclasses import dataclass
from typing import get_args

import pandas as pd

from shrimp.advice import colours
from shrimp.delay_difference.traffic_lights.settings import Characteristic, Direction, TrafficLights
from shrimp.errors import InputError, Problem
from shrimp.frames import checked, with_index_as_columns
from shrimp.printing import Printable
from shrimp.schemas import YEAR, Column, Schema
from shrimp.settings import overridden

_COLUMNS = (
    Column("indicator", "label", "Name of the indicator"),
    Column("characteristic", "label", "Its group", choices=get_args(Characteristic)),
    Column("direction", "label", "Which end is green", choices=get_args(Direction)),
    YEAR,
    Column("estimate", "number", "Its value", blank_allowed=True),
)
_VALUES = Schema("One row an indicator and year.", _COLUMNS, ("indicator", "year"))


@dataclass(frozen=True, repr=False)
class Scores(Printable):
    """What ``score`` gives."""

    table: pd.DataFrame
    """The rows given, with their limits, ``score`` and ``colour``. Those that are ``counted`` enter the means."""
    means: pd.DataFrame
    """Each characteristic's mean score and colour by year."""
    reference_years: tuple[int, int] | None

    def _overview(self) -> tuple[str, pd.DataFrame]:
        return "Each characteristic's last mean score.", self.means.groupby("characteristic").tail(1)


def score(
    values: pd.DataFrame, reference_years: tuple[int, int] | None = None, former: bool = False
) -> Scores:
    """Colour each ``indicator``'s ``estimate`` for each ``year`` by the thirds of the reference years, or of all.

    ``direction`` is ``high_is_good`` or ``high_is_bad``, and ``characteristic`` is ``abundance``, ``production``,
    ``fishing`` or ``ecosystem``. A ``label`` and a ``unit`` are optional. Under five reference years give no
    colour. The ``former`` scores run from the lowest value to the highest, and have an ``overall`` mean.

    >>> delay_difference.traffic_lights.score(values, reference_years=(2000, 2010)).means
    """
    period = overridden(TrafficLights(), reference_years=reference_years).reference_years
    given = with_index_as_columns(values, "values").dropna(how="all").reset_index(drop=True)
    given = given.assign(**checked(given, _VALUES, "values").set_axis(given.index))
    defaults = {"label": given["indicator"], "unit": "", "withheld": False}
    given = given.assign(**{name: value for name, value in defaults.items() if name not in given})
    given = given.fillna(defaults).astype({"withheld": bool})
    parts = [_scored(rows, period, former) for _, rows in given.groupby("indicator", sort=False)]
    table = pd.concat(parts, ignore_index=True)
    # The joint CPUE counts only where a fleet's own is missing, since it is made of the same records.
    fleets = table[table["indicator"].isin(["gulf_cpue", "scotia_cpue"])].groupby("year")["score"].count()
    table["counted"] = (table["indicator"] != "joint_cpue") | (table["year"].map(fleets).fillna(0) < 2)
    means = [colours.mean_scores(table, ["characteristic"])]
    if former:
        means.append(colours.mean_scores(table, []).assign(characteristic="overall"))
    return Scores(table, pd.concat(means, ignore_index=True), period)


def _scored(rows: pd.DataFrame, period: tuple[int, int] | None, former: bool) -> pd.DataFrame:
    if len(rows.drop_duplicates(["characteristic", "direction"])) > 1:
        cause = f"'{rows['indicator'].iloc[0]}' has more than one characteristic or direction"
        raise InputError(Problem("values", cause, "give the same in all of its rows"))
    rows = rows.sort_values("year")
    estimate, high_is_good = rows.set_index("year")["estimate"], rows["direction"].iloc[0] == "high_is_good"
    lower, upper = colours.limits(estimate, period)
    if former:
        scores = colours.range_scores(estimate, high_is_good)
    else:
        scores = colours.percentile_scores(estimate, period, high_is_good)
    colour = colours.colours(estimate, (lower, upper), high_is_good)
    return rows.assign(limit_33=lower, limit_66=upper, score=scores.to_numpy(), colour=colour.array)
