"""A harvest rule as it is written in ``stock.yml``, and the slips that can be found without a fit."""

from itertools import pairwise
from math import isfinite
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, field_validator

from shrimp.errors import choose_from
from shrimp.settings import Section, refusal

_NAMED_LEVELS = ("lrp", "usr", "trp")
_ROUNDING = 0.0015  # shares of 0.333 are thirds
IN_ORDER = "list them from the lowest stock to the highest, each above the last"


def _fraction(value: float) -> float:
    if value < 0:
        raise refusal(f"is {value:g}, which is below zero", "give a fraction, such as 0.15 for 15%")
    if value >= 1:
        raise refusal(f"is {value:g}, which is not under one", f"for {value:g}%, write {value / 100:g}")
    return value


Share = Annotated[float, AfterValidator(_fraction)]


class Point(Section):
    at: Literal["lrp", "usr", "trp"] | float = Field(
        description="A reference point, or an amount of the quantity that status is judged on."
    )
    rate: Share = Field(description="The share that is caught there.")

    @field_validator("at", mode="wrap")
    @classmethod
    def _a_level(cls, given: Any, read: Any) -> Any:
        try:
            level = read(given)
        except ValueError:  # once, and not for each of its two forms
            remedy = choose_from(str(given), [*_NAMED_LEVELS, "a plain number of tonnes"])
            raise refusal(f"is {given!r}, which is not a level", remedy.partition("? ")[0]) from None
        if not isinstance(level, str) and not (isfinite(level) and level >= 0):
            raise refusal(f"is {given!r}, which is below zero", "give lrp, usr, trp or tonnes")
        return level


class HarvestRule(Section):
    points: list[Point] = Field(
        min_length=1,
        max_length=20,
        description="From the lowest stock: `[{at: lrp, rate: 0}, {at: usr, rate: 0.15}]`. The rate is linear between "
        "them, and flat beyond them.",
    )
    of: Literal["biomass", "ssb"] = Field(
        "biomass",
        description="What the rate multiplies, at the last estimate. An index or abundance is `biomass`.",
    )
    max_change: Share | None = Field(
        None,
        description="The most that the TAC may change in a year, from the last TAC or else the last catch.",
    )
    cap_in_critical_zone: bool = Field(False, description="Whether that cap still holds at or below the LRP.")
    shares: dict[str, float] = Field({}, description="Of the TAC, by fleet: `{Mobile: 0.92, Trap: 0.08}`.")

    @field_validator("points")
    @classmethod
    def _in_order(cls, points: list[Point]) -> list[Point]:
        """A named level and one in tonnes can be compared only after the fit."""
        named = [_NAMED_LEVELS.index(point.at) for point in points if isinstance(point.at, str)]
        tonnes = [point.at for point in points if not isinstance(point.at, str)]
        if any(later <= earlier for levels in (named, tonnes) for earlier, later in pairwise(levels)):
            raise refusal("are out of order", IN_ORDER)
        return points

    @field_validator("max_change")
    @classmethod
    def _allows_change(cls, share: float | None) -> float | None:
        if share == 0:
            raise refusal("is 0, so the TAC could never change", "remove it for no cap, or give 0.15 for 15%")
        return share

    @field_validator("shares")
    @classmethod
    def _add_up(cls, shares: dict[str, float]) -> dict[str, float]:
        total = sum(shares.values())
        if min(shares.values(), default=0) < 0:
            raise refusal("has one below zero", "give each fleet's fraction of the TAC")
        if shares and abs(total - 1) > _ROUNDING:
            remedy = "write 0.92 for 92%" if total > 10 else "correct them, or add a share for the rest"
            raise refusal(f"add up to {total:g}, and not to 1", remedy)
        return shares
