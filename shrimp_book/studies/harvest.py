"""A stock or an area as its managers see it: what a harvest rule is applied to, and its tests."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from shrimp.advice import Future, Removal, Tac, Trial, removal_reference, try_rule
from shrimp.advice.harvest_rule import HarvestRule
from shrimp.advice.rules import History
from shrimp.advice.settings import HarvestAdvice
from shrimp.advice.status import Status, adopted_level
from shrimp.errors import InputError, Problem


class Last(NamedTuple):
    """What a cap on change is measured from."""

    year: int
    amount_t: float
    is_tac: bool


@dataclass(frozen=True)
class Managed:
    """Amounts are in ``unit``, which is millions for a stock without weights."""

    options: HarvestAdvice
    status: Status
    judged: tuple[History, np.ndarray]
    bases_t: pd.DataFrame  # by year: the estimates of ``biomass``, and of ``ssb`` if it is known
    record: pd.DataFrame  # by year: ``catch_t``, which is blank if it is withheld, and ``tac_t``
    present_t: float | None  # the last catch, if it may be shown
    assessment_year: int
    future: Future | None  # None if the method cannot say what a catch does
    unit: str = "t"
    unit_t: float = 1.0  # the weight of one unit of catch, if it is known
    removal_scale: float = 1.0  # turns the removal reference into a share of the biomass
    area: str = ""
    is_illustration: bool = False  # of its rule

    @property
    def year(self) -> int:
        """The season that the TAC is for."""
        return self.future.catch_year if self.future else self.assessment_year + 1

    @property
    def biomass_t(self) -> float:
        return float(self.bases_t.loc[self.status.year, "biomass"])

    @cached_property
    def is_breached(self) -> bool:
        return self.future.is_breached if self.future else self.status.p_above_lrp < 0.5

    @property
    def is_critical(self) -> bool:
        """Such a stock is to be rebuilt, so it is offered no catch, however soon the projection has it recover."""
        return self.is_breached or self.status.zone == "critical"

    @cached_property
    def trp(self) -> float | None:
        if not (rule := self.options.trp):
            return None
        level = adopted_level("trp", self.options.within_period(rule), *self.judged)[0]
        if level <= self.status.lrp:
            cause = f"the TRP ({level:,.0f}) is not above the LRP ({self.status.lrp:,.0f})"
            raise InputError(Problem("stock.yml", cause, "correct advice.trp or advice.lrp"))
        return level

    @property
    def removal_rate(self) -> float | None:
        """Any adopted removal reference, as a share of the biomass."""
        adopted = self.options.removal_reference
        return adopted * self.removal_scale if adopted and np.isfinite(self.removal_scale) else None

    @property
    def last(self) -> Last | None:
        """The TAC of the latest season on record, or else its catch."""
        earlier = self.record.loc[: self.year - 1]
        if earlier.empty or earlier.iloc[-1].isna().all():
            return None
        catch_t, tac_t = earlier[["catch_t", "tac_t"]].iloc[-1]
        is_tac = bool(pd.notna(tac_t))
        return Last(int(earlier.index[-1]), float(tac_t if is_tac else catch_t), is_tac)

    @property
    def expected_t(self) -> float:
        """The likeliest next catch: a TAC that is already set, or the rule's, or the last catch, or the last TAC."""
        set_t = self.record["tac_t"].dropna().get(self.year)
        by_rule_t, last_t = self.tac.tac_t if self.tac else None, self.last.amount_t if self.last else None
        known = (set_t, by_rule_t, self.present_t, last_t)
        return float(next((amount for amount in known if amount is not None), 0.0))

    def apply(self, rule: HarvestRule, source: str = "stock.yml") -> Tac:
        last, source = self.last, f"{source} ({self.area})" if self.area else source
        if rule.max_change and not last:
            if not self.area:
                cause = (
                    f"the harvest rule has a cap, but no TAC or catch before {self.year} to measure it from"
                )
                remedy = "give last season's tac_t in catch_history.csv, or remove max_change"
                raise InputError(Problem(source, cause, remedy))
            rule = rule.model_copy(update={"max_change": None})  # the report says so
        bases_t = self.bases_t.loc[self.status.year].dropna().to_dict()
        last_t = last.amount_t if last else None
        return Tac.of(rule, self.year, self.status, bases_t, last_t, self.trp, self.unit, source)

    @cached_property
    def tac(self) -> Tac | None:
        """By the adopted rule."""
        return self.apply(self.options.harvest_rule) if self.options.harvest_rule else None

    @property
    def lacks_cap(self) -> bool:
        return bool(self.options.harvest_rule and self.options.harvest_rule.max_change and not self.last)

    @cached_property
    def trial(self) -> Trial | None:
        return try_rule(self.future, self.tac, self.present_t) if self.future and self.tac else None

    @cached_property
    def removal(self) -> Removal | None:
        return removal_reference(self.future, tac=self.tac) if self.future else None

    def under(self, tac: Tac) -> "Managed":
        """With another rule in place of the adopted one."""
        if tac == self.tac:
            return self
        other = replace(self, is_illustration=False)
        vars(other)["tac"] = tac  # where ``cached_property`` looks
        return other

    def past_rates(self, is_of_ssb: bool = False) -> pd.DataFrame:
        """Each ``year``'s catch as a ``rate`` of the estimate that a rule would have used, and that ``stock``."""
        lag = min(self.year - self.status.year, 1)
        base_t, stock = self.bases_t["ssb" if is_of_ssb else "biomass"], self.judged[0].estimate
        seen = pd.DataFrame(
            {"stock": stock.drop(list(self.judged[0].excluded), errors="ignore"), "base_t": base_t}
        )
        seen = seen.set_axis(seen.index + lag).query("base_t > 0")
        table = seen.assign(rate=self.record["catch_t"] / seen["base_t"]).dropna()
        return table[["stock", "rate"]].rename_axis("year").reset_index()
