"""A stock that is ready to project, and the two things that advice asks of it: its paths, and a decision table."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from shrimp.advice import closed_loop, outlook
from shrimp.advice.allowable_catch import Tac
from shrimp.advice.decisions import checked_catches, checked_schedule
from shrimp.advice.outlook import PRODUCTIVITIES, Catches, Dynamics, Productivity, Yardstick
from shrimp.advice.rules import History
from shrimp.advice.settings import OutlookAdvice, Rule
from shrimp.advice.status import Status, stock_status
from shrimp.errors import InputError, Problem, choose_from, of_kind
from shrimp.inference.result import Checked
from shrimp.printing import SIMULATED, Printable
from shrimp.settings import overridden

Option = float | Sequence[float] | Tac  # a constant catch, yearly catches, or a harvest rule


@dataclass(frozen=True, repr=False)
class Future(Printable):
    """A stock at its last survey, with how it moves and what it is judged against. Each model's ``future`` gives one.

    >>> future = production.future(fit, lrp=8000)
    >>> future.status.p_above_lrp
    """

    dynamics_of: Callable[[int | None], Dynamics]  # at the productivity of so many recent years, or of all
    yardstick: Yardstick
    past: pd.DataFrame
    """The estimates so far, of the quantity that status is judged on."""
    status: Status
    """The last of those, against the reference points."""
    options: OutlookAdvice
    seed: int
    unit: str = "t"
    concerns: tuple[str, ...] = ()
    """The warnings among the fit's checks."""
    _limits_t: dict[tuple[str, str, float], float] = field(default_factory=dict, init=False)

    @classmethod
    def of(
        cls,
        dynamics_of: Callable[[int | None], Dynamics],
        past: pd.DataFrame,
        history: History,
        draws: np.ndarray,
        rules: tuple[Rule, Rule | None],
        options: OutlookAdvice,
        seed: int,
        unit: str = "t",
    ) -> Self:
        """For a stock that is judged on what its dynamics give. ``draws`` is draws by years."""
        status = stock_status(past, history, draws, *rules)
        return cls(dynamics_of, Yardstick.of(history, draws, *rules), past, status, options, seed, unit)

    def noting(self, fit: Checked) -> Self:
        concerns = tuple(check.message for check in fit.checks if check.status == "warn")
        return replace(self, status=replace(self.status, simulated=fit.simulated), concerns=concerns)

    @cached_property
    def dynamics(self) -> dict[Productivity, Dynamics]:
        average, recent = self.dynamics_of(None), self.dynamics_of(self.options.recent_years)
        return {"average": average, "recent": recent, "blended": outlook.blended(average, recent, self.seed)}

    @property
    def catch_year(self) -> int:
        """The first season whose catch can be chosen."""
        return self.dynamics["average"].catch_year

    @property
    def judged_year(self) -> int:
        """That of the first survey after all of that catch."""
        return self.dynamics["average"].judged_year

    def horizon(self, years: int | None = None) -> int:
        return overridden(self.options, horizon_years=years).horizon_years

    def _at(self, productivity: Productivity) -> Dynamics:
        if productivity not in PRODUCTIVITIES:
            remedy = choose_from(str(productivity), PRODUCTIVITIES)
            raise InputError(Problem("productivity", f"'{productivity}' is not known", remedy))
        return self.dynamics[productivity]

    def catches(self, option: Option) -> Catches:
        # A harvest rule gives the catches of a manager who follows it.
        if isinstance(option, Tac):
            return closed_loop.following(option, self.yardstick, self.seed)
        return [float(catch_t) for catch_t in np.atleast_1d(option)]

    def path(
        self,
        productivity: Productivity,
        option: Option,
        years: int | None = None,
        rate: float = 0.0,
    ) -> pd.DataFrame:
        return outlook.path(
            self._at(productivity), self.yardstick, self.horizon(years), self.catches(option), rate
        )

    def outcomes(self, productivity: Productivity, catches_t: Sequence[float] | np.ndarray) -> pd.DataFrame:
        """A row for each catch, at the first survey after it. ``decision_table`` adds the later years' risks."""
        return self.first_outcomes(productivity, checked_schedule(catches_t))

    def first_outcomes(self, productivity: Productivity, options: Iterable[Option]) -> pd.DataFrame:
        return outlook.first_outcomes(self._at(productivity), self.yardstick, [*map(self.catches, options)])

    def worst_risks(
        self, productivity: Productivity, options: Iterable[Option], years: int | None = None
    ) -> list[float]:
        """For each option, the highest chance of being below the LRP in any year."""
        given = self.dynamics[productivity], self.yardstick, self.horizon(years)
        chances = (outlook.chances_by_year(*given, self.catches(option)) for option in options)
        return [float(by_year["p_below_lrp"].max()) for by_year in chances]

    def next_risk(self, productivity: Productivity, option: Option = 0.0, rate: float = 0.0) -> float:
        """The chance of being below the LRP a year after the last survey."""
        next_t = outlook.next_survey(self.dynamics[productivity], self.catches(option), rate)
        return float(self.yardstick.chances(next_t)["p_below_lrp"])

    @property
    def is_breached(self) -> bool:
        """By DFO's rule: probably at or below the LRP now, or next year with no catch."""
        return self.status.p_above_lrp < 0.5 or self.next_risk("blended") > 0.5

    def catch_within_risk(self, productivity: Productivity, chance: str, level: float) -> float:
        if (key := (productivity, chance, level)) not in self._limits_t:
            one, years = self.dynamics[productivity], self.options.horizon_years
            self._limits_t[key] = outlook.catch_within_risk(one, self.yardstick, years, chance, level)
        return self._limits_t[key]

    def _overview(self) -> tuple[str, pd.DataFrame]:
        headline, table = self.status._overview()
        first = f"The first catch to choose is that of {self.catch_year}."
        return " ".join([headline, first, self._units(), *self.concerns]), table

    def _units(self) -> str:
        return f"The stock and catches are in {'tonnes' if self.unit == 't' else 'millions of shrimp'}."

    def qualified(self, headline: str) -> str:
        lrp = f"The LRP is {self.status.lrp:,.0f}." + SIMULATED * self.status.simulated
        return " ".join([headline, self._units(), lrp, *self.concerns])


@dataclass(frozen=True, repr=False)
class Paths(Printable):
    """What ``project`` gives. ``charts.fan`` draws it."""

    future: Future
    table: pd.DataFrame
    """A row for each productivity, option and year, as in ``projections.csv``."""

    def under(self, catches_t: Iterable[float]) -> "Paths":
        """Only those of these constant catches."""
        is_chosen = (self.table["policy"] == "catch") & self.table["catch_t"].isin(list(catches_t))
        return Paths(self.future, self.table[is_chosen])

    def each(self) -> list[tuple[Productivity, pd.DataFrame]]:
        """The productivity and the rows of each path."""
        number = (self.table["year"] == self.future.judged_year).cumsum()
        return [(rows["productivity"].iloc[0], rows) for _, rows in self.table.groupby(number)]

    def _overview(self) -> tuple[str, pd.DataFrame]:
        option = ["productivity", "catch_year", "catch_t"]
        shown = [*option, "year", "status_value", "lower", "upper", "p_below_lrp"]
        headline = f"The median of {self.future.status.quantity} after each catch, with its 95% limits."
        return self.future.qualified(headline), self.table[shown]


@dataclass(frozen=True, repr=False)
class Decisions(Printable):
    """What ``decision_table`` gives."""

    future: Future
    table: pd.DataFrame
    """A row for each catch, as in ``catch_risks.csv``."""
    last_year: int
    """The last of the surveys over which the worst risk is taken."""

    def _overview(self) -> tuple[str, pd.DataFrame]:
        risks = ["p_decline", "p_below_lrp", "worst_p_below_lrp", "recent_worst_p_below_lrp"]
        shown = ["catch_t", "status_value", *risks]
        year = self.future.judged_year
        headline = f"Each catch at the survey of {year}, and at its worst to {self.last_year}."
        return self.future.qualified(headline), self.table[shown]


def project(
    future: Future,
    catches_t: Sequence[Option],
    years: int | None = None,
    productivity: Productivity | Sequence[Productivity] = "blended",
    rates: Sequence[float] = (),
) -> Paths:
    """The stock under each option, by default for five years.

    An option in ``catches_t`` is one catch for every year, a list of yearly catches whose last holds from then on, or a
    result of ``advice.tac``, whose rule is then followed. One in ``rates`` is a share of the stock.
    Productivity is ``average``, ``recent``, ``blended`` or a list of those.

    >>> advice.project(future, catches_t=[0, 500, [1500, 1000]], years=5).table
    """
    of_kind(future, Future, "future", "the model's future(fit), or assessment.future")
    given = catches_t if np.iterable(catches_t) else [catches_t]
    options = [(one if isinstance(one, Tac) else checked_schedule(one), 0.0) for one in given]
    options += [([0.0], rate) for rate in overridden(future.options, rates=list(rates)).rates]
    if not options:
        raise InputError(Problem("catches_t", "there is nothing to project", "give a catch or a rate"))
    parts = []
    for name in [productivity] if isinstance(productivity, str) else productivity:
        for option, rate in options:
            if isinstance(option, Tac):
                policy, schedule = option.name, None
            else:
                schedule = " ".join(f"{catch_t:g}" for catch_t in option) if len(option) > 1 else None
                policy = "rate" if rate else "schedule" if schedule else "catch"
            rows = future.path(name, option, years, rate).assign(productivity=name)
            parts.append(rows.assign(policy=policy, rate=rate or np.nan, schedule=schedule))
    return Paths(future, pd.concat(parts, ignore_index=True))


def decision_table(future: Future, catches_t: Sequence[float], years: int | None = None) -> Decisions:
    """Each catch at the first survey after it, and its worst risk if it is taken for so many ``years``.

    Productivity is blended, and the worst risk is also given for recent productivity.

    >>> advice.decision_table(future, catches_t=[0, 500, 1000]).table
    """
    of_kind(future, Future, "future", "the model's future(fit), or assessment.future")
    options_t = checked_catches(catches_t)
    table = future.outcomes("blended", options_t).assign(
        worst_p_below_lrp=future.worst_risks("blended", options_t, years),
        recent_worst_p_below_lrp=future.worst_risks("recent", options_t, years),
    )
    return Decisions(future, table, future.judged_year + future.horizon(years) - 1)
