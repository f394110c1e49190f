"""Stock status against reference points that are themselves estimated."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shrimp.advice.rules import History, level
from shrimp.advice.settings import Rule
from shrimp.errors import InputError, Problem, Unavailable
from shrimp.inference.result import Z_95
from shrimp.language import english
from shrimp.printing import SIMULATED, Printable

_LEAST_LEVEL = 0.01


@dataclass(frozen=True, repr=False)
class Status(Printable):
    """The stock's size in one year, with its limits, against the reference points. The USR may be None.

    >>> status = assessment.status()
    >>> status.value / status.lrp, status.p_above_lrp
    """

    quantity: str
    year: int
    value: float
    lower: float
    upper: float
    lrp: float
    lrp_lower: float
    lrp_upper: float
    p_above_lrp: float
    usr: float | None
    p_above_usr: float | None
    times_lrp_limits: tuple[float, float] = (np.nan, np.nan)  # 95 %, from the draws behind the probability
    simulated: bool = False
    interval: float = 0.95
    """The share of the stock's uncertainty between ``lower`` and ``upper``. The LRP's limits are always 95%."""

    def _overview(self) -> tuple[str, pd.DataFrame]:
        rows = [
            (self.quantity, self.value, self.lower, self.upper, np.nan),
            ("LRP", self.lrp, self.lrp_lower, self.lrp_upper, self.p_above_lrp),
        ]
        if self.usr is not None and self.p_above_usr is not None:
            rows.append(("USR", self.usr, np.nan, np.nan, self.p_above_usr))
        headline = f"In {self.year} the stock is at {self.value / self.lrp:.2f} times its limit reference point (LRP)."
        headline += f" The limits are {self.interval:.0%} for the stock, and 95% for the LRP."
        table = pd.DataFrame(rows, columns=["quantity", "estimate", "lower", "upper", "p_above"])
        return headline + SIMULATED * self.simulated, table

    @property
    def zone(self) -> str:
        """That of the estimate: ``critical``, ``cautious``, ``healthy`` or, with no USR, ``above the LRP``."""
        return zone(self.value, self.lrp, self.usr)

    @property
    def zones(self) -> dict[str, float]:
        """The probability of each. Without a USR the upper two cannot be told apart."""
        critical = {english("critical"): 1 - self.p_above_lrp}
        if self.p_above_usr is None:
            return critical
        p_cautious = self.p_above_lrp - self.p_above_usr
        return critical | {english("cautious"): p_cautious, english("healthy"): self.p_above_usr}


def spawning_biomass(biomass: pd.DataFrame, fractions: pd.DataFrame) -> pd.DataFrame:
    """SSB for the years that have a ``fraction``, whose ``log_se`` widens the limits."""
    rows = biomass[biomass["year"].isin(fractions.index)]
    share, log_se = (fractions.loc[rows["year"], name].to_numpy(float) for name in ("fraction", "log_se"))
    estimate = rows["estimate"].where(rows["estimate"] > 0)
    below, above = (
        np.hypot(np.log(rows[name].where(rows[name] > 0) / estimate), Z_95 * log_se)
        for name in ("lower", "upper")
    )
    return rows.assign(
        quantity="ssb_t",
        estimate=rows["estimate"] * share,
        log_se=np.hypot(rows["log_se"], log_se),
        lower=estimate * share * np.exp(-below),
        upper=estimate * share * np.exp(above),
    )


def exploitation(
    biomass: pd.DataFrame, catch_t: pd.Series, name: str = "exploitation", is_before_survey: bool = False
) -> pd.DataFrame:
    """A year's catch over the biomass that it is taken from: its survey's, with the catch if all of it came first."""
    rows = biomass[biomass["year"].isin(catch_t.dropna().index)]
    catch = catch_t.loc[rows["year"]].to_numpy()
    gone = catch * is_before_survey
    return rows.assign(
        quantity=name,
        estimate=catch / (rows["estimate"] + gone),
        lower=catch / (rows["upper"] + gone),
        upper=catch / (rows["lower"] + gone),
    )


def stock_status(
    series: pd.DataFrame,
    history: History,
    draws: np.ndarray,
    lrp: Rule,
    usr: Rule | None,
    year: int | None = None,
) -> Status:
    """Status in ``year``, by default the series' last. ``draws`` is draws by years, and each has its own levels."""
    position = len(series) - 1 if year is None else series["year"].tolist().index(year)
    row, now = series.iloc[position], draws[:, position]
    limit, limits = adopted_level("lrp", lrp, history, draws)
    upper, uppers = adopted_level("usr", usr, history, draws) if usr else (None, limits)
    if usr and upper is not None and upper <= limit:
        cause = f"the USR ({upper:,.0f}) is not above the LRP ({limit:,.0f})"
        raise InputError(Problem(usr.source, cause, "correct advice.usr or advice.lrp"))
    lowest, highest = np.quantile(now / limits, [0.025, 0.975])
    return Status(
        quantity=row["quantity"],
        year=int(row["year"]),
        value=float(row["estimate"]),
        lower=float(row["lower"]),
        upper=float(row["upper"]),
        lrp=limit,
        lrp_lower=float(np.quantile(limits, 0.025)),
        lrp_upper=float(np.quantile(limits, 0.975)),
        p_above_lrp=float((now > limits).mean()),
        times_lrp_limits=(float(lowest), float(highest)),
        usr=upper,
        p_above_usr=None if upper is None else float((now > np.maximum(uppers, limits)).mean()),
    )


def adopted_level(name: str, rule: Rule, history: History, draws: np.ndarray) -> tuple[float, np.ndarray]:
    """The estimate and draws of the setting ``advice.name``. No other rule stands in for one that fails."""
    if rule.source == "argument" and rule.tonnes and rule.tonnes < _LEAST_LEVEL * history.estimate.max():
        cause = f"{rule.tonnes:g} is under a hundredth of the highest estimate, so it looks like a fraction"
        remedy = 'give a level in the stock\'s unit, or a rule such as {"rule": "highest", "fraction": 0.2}'
        raise InputError(Problem(name, cause, remedy))
    try:
        return float(level(rule, history)), level(rule, history, draws)
    except Unavailable as reason:
        cause = f"advice.{name} cannot be computed, because {reason}"
        raise InputError(Problem(rule.source, cause, "choose another rule or other years")) from None


def zone(stock: float, lrp: float, usr: float | None) -> str:
    if stock <= lrp:
        return english("critical")
    if usr is None:
        return english("above the LRP")
    return english("cautious") if stock <= usr else english("healthy")
