"""Whatever qualifies a status, and how far each could move the decision. docs/methods.md explains the weights."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from shrimp.inference.result import Check
from shrimp.language import english, retold, say, translated
from shrimp_book.formats import capitalised, literal

Way = Literal["riskier", "safer", "worse", "better", "either"]
ZONE = 1.0  # the size of a doubt that could change the zone
VOID = 2.0  # and of one that could void the advice
_LARGEST_SHARE, _LEAST_WEIGHT, _MOST_SHOWN = 0.9, 0.1, 3
_HARMFUL, _HOPEFUL = ("riskier", "worse"), ("safer", "better")
# For the first caution that leans each way, and for a later one.
_ENDINGS = {
    "riskier": (
        english("{cause}, so the true risks may be higher."),
        english("{cause}, which also points to higher risks."),
    ),
    "safer": (
        english("{cause}, so the true risks may be lower."),
        english("{cause}, which also points to lower risks."),
    ),
    "worse": (
        english("{cause}, so the stock may be worse off than estimated."),
        english("{cause}, which also points to a weaker stock."),
    ),
    "better": (
        english("{cause}, so the stock may be better off than estimated."),
        english("{cause}, which also points to a stronger stock."),
    ),
    "either": (
        english("{cause}, so the advice could err either way."),
        english("{cause}, which could also move the advice either way."),
    ),
}


@dataclass(frozen=True)
class Stake:
    """What a caution means for a manager. The first page takes only the weightiest of those that share a ``theme``."""

    cause: str  # a plain clause, with no full stop
    way: Way  # in which the truth may differ from the advice
    size: float  # about the share by which it could move the catch, or else ZONE or VOID
    theme: str = ""

    @property
    def weight(self) -> float:
        """A doubt that leans towards harm counts double."""
        if self.size >= ZONE:
            return self.size
        return self.size if self.way in _HARMFUL else self.size / 2


def share(measured: float) -> float:
    """A size for a ``Stake``. However large, it does not outrank a doubt about the zone."""
    return min(abs(measured), _LARGEST_SHARE)


@dataclass(frozen=True)
class Caution:
    code: str  # stable, for programs
    text: str  # plain sentences, not Markdown
    stake: Stake | None = None  # without one, it is not for the first page
    need: str = ""  # the work that would settle it, if that can be named

    @property
    def weight(self) -> float:
        return self.stake.weight if self.stake else 0.0

    def record(self) -> dict[str, str]:
        return {"code": self.code, "text": self.text}


@dataclass(frozen=True)
class Graded(Check):
    """A check that knows what its warning would mean."""

    stake: Stake | None = None
    need: str = ""


def ranked(cautions: Iterable[Caution]) -> list[Caution]:
    return sorted(cautions, key=lambda caution: -caution.weight)


def weightiest(cautions: Sequence[Caution]) -> list[str]:
    """At most three Markdown sentences for a manager, each saying which way the advice would err."""
    chosen: dict[str, Stake] = {}
    for caution in ranked(cautions):
        if caution.stake and caution.weight >= _LEAST_WEIGHT:
            chosen.setdefault(caution.stake.theme or caution.code, caution.stake)
    stakes = list(chosen.values())
    if any(stake.way in _HARMFUL for stake in stakes):  # a hopeful doubt would seem to cancel it
        stakes = [stake for stake in stakes if stake.way not in _HOPEFUL or stake.size >= ZONE]
    del stakes[_MOST_SHOWN:]
    ways = [stake.way for stake in stakes]
    return [
        literal(say(_ENDINGS[stake.way][stake.way in ways[:place]], cause=capitalised(stake.cause)))
        for place, stake in enumerate(stakes)
    ]


def from_checks(checks: Iterable[Check], prefix: str) -> list[Caution]:
    """One for each check that warned or failed, with the failures first. ``prefix`` starts their codes."""
    return [
        Caution(
            f"{prefix}-{re.sub(r'[^a-z0-9]+', '-', check.name.lower())}",
            retold(check.message),
            _stake(check),
            check.need if isinstance(check, Graded) else "",
        )
        for check in sorted(checks, key=lambda check: check.status != "fail")
        if check.status != "pass"
    ]


def _stake(check: Check) -> Stake | None:
    if isinstance(check, Graded) and check.stake:
        return check.stake
    if check.status == "fail":
        cause = say("The model fails a validation test ({test})", test=quoted(check.name))
        return Stake(cause, "either", 0.25, "failed")
    return _OF_FITS.get(check.name)


def quoted(test: str) -> str:
    return say("“{name}”", name=translated(test))


# The warnings of a fit that bear on the decision. That of the survey is weighed with its comparison.
_OF_FITS = {
    "forecast": Stake(
        english("The forecast rests on conditions that have not been seen before"), "either", 0.3
    ),
    "catch against biomass": Stake(
        english("Some past catches were most of the model's stock"), "either", 0.4
    ),
    "depth range": Stake(english("Part of the stock is placed at depths that were not towed"), "either", 0.3),
}
