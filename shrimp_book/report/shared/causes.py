"""What drove the stock's recent change, and where it changed."""

import pandas as pd

from shrimp.advice.budget import RECENT_YEARS, recent_and_earlier
from shrimp.language import english, joined, listed, say, translated
from shrimp_book.formats import capitalised, estimate, literal, percent, signed_percent, with_unit
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.sentences import change
from shrimp_book.report.tables import headed

_SLIGHT, _ABOUT_EQUAL, _MOST_NAMED = 0.1, 0.75, 4
# Each cause's name, and its words when it lowered the stock and when it raised it.
_CAUSES = {
    "catch": (
        english("Catch"),
        english("catches above the stock's usual production"),
        english("catches below the stock's usual production"),
    ),
    "mortality": (
        english("Natural deaths"),
        english("higher natural mortality"),
        english("lower natural mortality"),
    ),
    "recruitment": (
        english("Recruitment"),
        english("weaker recruitment for the stock's size"),
        english("stronger recruitment for the stock's size"),
    ),
    "growth": (english("Growth"), english("slower growth"), english("faster growth")),
    "unexplained": (
        english("Unexplained"),
        english("losses that the model does not explain"),
        english("gains that the model does not explain"),
    ),
    "production": (
        english("Growth and recruitment, less natural deaths"),
        english("lower productivity"),
        english("higher productivity"),
    ),
}


class Change:
    """The last five steps of a ``budget``. Raises Unavailable if it has too few."""

    def __init__(self, budget: pd.DataFrame, noun: str, unit: str) -> None:
        self.table, self._noun, self._unit = recent_and_earlier(budget), noun, unit
        self._first, self._start = int(budget.index[-RECENT_YEARS]), budget["stock"].iloc[-RECENT_YEARS]
        self._net, self._peak = self.table["total"].sum(), budget["stock"].nlargest(1)
        self.table = self.table.round(6)  # a model with no process error leaves only rounding unexplained

    def drivers(self) -> list[str]:
        """The cause that moved furthest the way that the stock went, and any that moved half as far."""
        if abs(self._net) < _SLIGHT * self._start:
            return []
        moves = self._moves()
        return list(moves.index[(moves > 0) & (moves >= moves.iloc[0] / 2)][:2])

    def _moves(self) -> pd.Series:
        moves = self.table["recent"] - self.table["earlier"]
        # A steady catch can drive a fall too, so it is held against what the stock used to produce.
        moves["catch"] = self.table["recent"]["catch"] + max(self._usual_production, 0)
        return (moves if self._net > 0 else -moves).sort_values(ascending=False)

    @property
    def _usual_production(self) -> float:
        return self.table["earlier"].drop("catch").sum()

    def _words(self, cause: str) -> str:
        return translated(_CAUSES[cause][2 if self._net > 0 else 1])

    def _moved(self) -> str:
        moved = change(capitalised(self._noun), self._start, self._start + self._net)
        last = self._first + RECENT_YEARS
        return say("{change} from {first} to {last}", change=moved, first=self._first, last=last)

    def in_brief(self) -> str:
        if not (drivers := self.drivers()):
            return joined([self._moved(), "."], "")
        causes = listed(map(self._words, drivers))
        return say("{change}, chiefly because of {causes}.", change=self._moved(), causes=causes)

    def in_full(self, note: str) -> Analysis:
        table = headed(
            self.table.reset_index(),
            cause=(say("Cause"), lambda cause: _CAUSES[cause][0]),
            total=(say("Over the five years ({unit})", unit=translated(self._unit)), estimate),
            recent=(say("Share of the stock a year"), signed_percent),
            earlier=(say("The same, in earlier years"), signed_percent),
        )
        return Analysis(finding=joined([self._balance(), self._verdict(), self._before(), note]), table=table)

    def _before(self) -> str:
        if not self.drivers() or not 0 < -self._net < self._peak.item() - self._start:
            return ""
        return say(
            "Most of the fall from the peak of {peak} came before {first}, so that is what deepened it, and not what "
            "began it.",
            peak=self._peak.index[0],
            first=self._first,
        )

    def _balance(self) -> str:
        catch = -self.table["total"]["catch"]
        produced = self._net + catch
        values = {
            "change": self._moved(),
            "catch": with_unit(estimate(catch), f" {self._unit}"),
            "produced": with_unit(estimate(abs(produced)), f" {self._unit}"),
        }
        if produced < 0:
            return say(
                "{change}. The catch took {catch}, and natural losses outweighed gains by a further {produced}, so the "
                "stock was shrinking even apart from fishing.",
                **values,
            )
        if produced < catch:
            return say(
                "{change}. The catch took {catch}, of which the stock replaced only {produced}.", **values
            )
        return say("{change}. The stock produced {produced}, and the catch took {catch}.", **values)

    def _verdict(self) -> str:
        if not (drivers := self.drivers()):
            return say("Gains and losses were thus close to a balance.")
        chief, *second = drivers
        if second and (moves := self._moves()).iloc[1] > _ABOUT_EQUAL * moves.iloc[0]:
            causes = listed(map(self._words, drivers))
            return say("**The change was driven about equally by {causes}.**", causes=causes)
        recent, earlier = self.table.loc[chief, ["recent", "earlier"]]
        values = {
            "cause": self._words(chief),
            "recent": signed_percent(recent),
            "earlier": signed_percent(earlier),
        }
        verdict = say(
            "**The change was driven chiefly by {cause}.** That term went from {earlier} of the stock a year to "
            "{recent}.",
            **values,
        )
        if chief == "catch":
            verdict = say(
                "**The change was driven chiefly by {cause}.** They took {recent} of the stock a year, which in "
                "earlier years had produced {earlier}.",
                cause=values["cause"],
                recent=percent(-recent),
                earlier=percent(self._usual_production),
            )
        others = (say("Much of the rest is due to {cause}.", cause=self._words(one)) for one in second)
        return joined([verdict, *others])


def places(areas: dict[str, pd.Series], year: int) -> str:
    """``areas`` has each one's stock by year, under its name in a sentence."""
    ends = pd.DataFrame(areas).reindex([year - RECENT_YEARS, year]).dropna(axis=1)
    ends = ends.loc[:, ends.iloc[0] > 0]
    if ends.shape[1] < 2:
        return ""
    moves, changes = ends.iloc[1] - ends.iloc[0], ends.iloc[1] / ends.iloc[0] - 1
    least, most, names = changes.idxmin(), changes.idxmax(), {name: literal(name) for name in areas}
    fallen = [names[name] for name in changes.index[changes < 0]]
    if len(fallen) in (0, len(changes)):
        extent = english("Over five years the stock fell in every area.")
        extent = say(extent) if fallen else say("Over five years the stock fell in no area.")
    elif len(fallen) <= _MOST_NAMED:
        extent = say("Over five years the stock fell only in {areas}.", areas=listed(fallen))
    else:
        extent = say(
            "Over five years the stock fell in {count} of the {total} areas.",
            count=len(fallen),
            total=len(changes),
        )
    extremes = say(
        "The change ran from {least} in {worst} to {most} in {best}.",
        least=signed_percent(changes[least]),
        most=signed_percent(changes[most]),
        worst=names[least],
        best=names[most],
    )
    along = moves[moves * moves.sum() > 0].abs()
    if len(along) < 2:
        return joined([extent, extremes])
    largest = english("Of the tonnes that were lost, {share} were in {area}, which is the largest share.")
    if moves.sum() > 0:
        largest = english(
            "Of the tonnes that were gained, {share} were in {area}, which is the largest share."
        )
    return joined(
        [extent, extremes, say(largest, share=percent(along.max() / along.sum()), area=names[along.idxmax()])]
    )
