"""A harvest rule's TAC, and its trial in the closed loop."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from shrimp.advice import closed_loop
from shrimp.advice.allowable_catch import Tac
from shrimp.advice.future import Future, Option
from shrimp.advice.harvest_rule import HarvestRule
from shrimp.advice.outlook import Dynamics
from shrimp.advice.settings import Catch
from shrimp.advice.status import Status
from shrimp.errors import InputError, Problem, of_kind
from shrimp.printing import Printable
from shrimp.settings import Section, overridden, validated

Scenario = Literal["blended", "recent", "fall"]
SCENARIOS: tuple[Scenario, ...] = ("blended", "recent", "fall")


class _Arguments(Section):
    rule: HarvestRule | None = None
    last_t: Catch | None = None
    trp: Catch | None = None


def tac(
    stock: Future | Status, rule: Mapping[str, Any], last_t: float | None = None, trp: float | None = None
) -> Tac:
    """Next year's TAC by a ``rule``, which has the keys of ``advice.harvest_rule`` in ``stock.yml``.

    ``stock`` is a future, or the status of a survey index. A cap on change needs ``last_t``, the last TAC or catch, and
    a point at the target needs its level, ``trp``.

    >>> points = [{"at": "lrp", "rate": 0}, {"at": "usr", "rate": 0.15}]
    >>> advice.tac(future, {"points": points, "max_change": 0.15}, last_t=2600).tac_t
    """
    given = validated(_Arguments, {"rule": rule, "last_t": last_t, "trp": trp})
    checked = of_kind(given.rule, HarvestRule, "rule", "a mapping with the rule's points")
    if checked.max_change and given.last_t is None:
        raise InputError(Problem("last_t", "the cap has nothing to start from", "give the last TAC or catch"))
    if isinstance(stock, Status):
        status, year, unit = stock, stock.year + 1, "million" if stock.quantity == "abundance" else "t"
        bases_t = {"ssb" if stock.quantity == "ssb_t" else "biomass": stock.value}
    else:
        of_kind(stock, Future, "stock", "the model's future(fit), or survey_index.status(fit)")
        status, year, unit = stock.status, stock.catch_year, stock.unit
        bases_t = {"biomass": stock.yardstick.biomass_t}
        bases_t |= {"ssb": status.value} if status.quantity == "ssb_t" else {}
    return Tac.of(checked, year, status, bases_t, given.last_t, given.trp, unit, "rule")


def scenario_dynamics(future: Future, scenario: Scenario) -> Dynamics:
    """A ``fall`` is from blended productivity. It starts at once, and lasts."""
    if scenario == "fall":
        return closed_loop.bounded(future.dynamics["blended"], future.yardstick, closed_loop.LASTING_FALL)
    return closed_loop.bounded(future.dynamics[scenario], future.yardstick)


@dataclass(frozen=True, repr=False)
class Trial(Printable):
    """What ``try_rule`` gives."""

    future: Future
    tac: Tac
    present_t: float | None
    years: int
    table: pd.DataFrame
    """A row for each ``scenario`` and ``option``, as in ``rule_trial.csv``."""
    risks: pd.DataFrame
    """The chance of being below the LRP in each ``year``, for the same rows."""

    def row(self, scenario: Scenario, option: str) -> pd.Series:
        return self.table.set_index(["scenario", "option"]).loc[(scenario, option)]

    def by_year(self, scenario: Scenario, option: str = "rule") -> np.ndarray:
        is_chosen = (self.risks["scenario"] == scenario) & (self.risks["option"] == option)
        return self.risks["p_below_lrp"][is_chosen].to_numpy()

    def worst_risk(self, scenario: Scenario, option: str = "rule") -> float:
        return float(self.by_year(scenario, option).max())

    def added_risk(self, scenario: Scenario) -> float | None:
        return closed_loop.added_risk(self.by_year(scenario), self.by_year(scenario, "no catch"))

    def _overview(self) -> tuple[str, pd.DataFrame]:
        headline = f"The rule followed for {self.years} years, from a TAC of {self.tac.tac_t:,.0f}."
        return self.future.qualified(headline), self.table.drop(columns=["worst_year", "mean_p_below_lrp"])


def try_rule(future: Future, tac: Tac, present_t: float | None = None, years: int | None = None) -> Trial:
    """The rule of a ``tac`` followed for so many ``years``, by default 15, with and without any cap.

    It is set beside no catch and any ``present_t`` held constant, at ``blended`` and ``recent`` productivity and after
    a lasting ``fall``.

    >>> advice.try_rule(future, tac, present_t=2400).table
    """
    of_kind(future, Future, "future", "the model's future(fit), or assessment.future")
    years = overridden(future.options, trial_years=years).trial_years
    options: dict[str, Option] = {"no catch": 0.0}
    options |= {form.name: form for form in reversed(of_kind(tac, Tac, "tac", "advice.tac").forms)}
    if present_t := overridden(_Arguments(), last_t=present_t).last_t:
        options["present catch"] = present_t
    rows, risks = [], []
    for scenario in SCENARIOS:
        dynamics = scenario_dynamics(future, scenario)
        for name, option in options.items():
            runs = closed_loop.simulate(dynamics, future.yardstick, future.catches(option), years)
            case = {"scenario": scenario, "option": name}
            rows.append(case | runs.measures())
            risks.append(
                pd.DataFrame(case | {"year": runs.first_year + np.arange(years), "p_below_lrp": runs.risks})
            )
    table = pd.DataFrame(rows).astype({"worst_year": "Int64"})
    return Trial(future, tac, present_t, years, table, pd.concat(risks, ignore_index=True))
