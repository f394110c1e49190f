"""What a fit returns. Plain NumPy, so reading a cached fit does not load JAX."""

from dataclasses import dataclass, field, replace
from statistics import NormalDist
from typing import Literal, Self

import numpy as np
import pandas as pd

from shrimp.errors import FitError, unknown_quantity
from shrimp.language import Text, english, say, translated
from shrimp.printing import SIMULATED, Printable

Z_95 = NormalDist().inv_cdf(0.975)
_PRINTED_PARAMETERS = 20
_LABELS = {
    "production": english("The production model"),
    "state-space": english("The state-space model"),
    "spatiotemporal": english("The spatiotemporal model"),
    "spatial-production": english("The spatial-production model"),
}
GRADES = english("pass"), english("warn"), english("fail")  # a check's status, as tables print it


@dataclass(frozen=True)
class Parameter:
    """A parameter on its estimation scale. ``scale`` is a rough standard error, for the optimiser."""

    name: str
    start: float
    lower: float = -np.inf
    upper: float = np.inf
    scale: float = 0.2
    fixed: bool = False


@dataclass(frozen=True)
class Check:
    name: str  # in English, since programs compare it
    status: Literal["pass", "warn", "fail"]
    message: str

    def __post_init__(self) -> None:
        # A stored Text is retold when it is loaded, which must not happen to a name that ``english`` marked.
        if isinstance(self.name, Text) and self.name.recipe[0] == translated.__name__:
            object.__setattr__(self, "name", self.name[:])


@dataclass(frozen=True, repr=False)
class Checked(Printable):
    """What every fit has. ``nll`` is its negative log likelihood, and ``checks`` say whether to trust it.

    >>> fit = assessment.fit()
    >>> fit.converged, fit.parameters(), fit.series("biomass_t")
    """

    nll: float
    max_gradient: float
    checks: tuple[Check, ...]
    seconds: dict[str, float]
    simulated: bool = field(default=False, kw_only=True)
    penalised: bool = field(default=False, kw_only=True)
    """Whether weak priors were added to the likelihood."""

    def parameters(self) -> pd.DataFrame:
        """Each parameter's ``name``, ``estimate`` and standard error ``se``."""
        raise NotImplementedError

    def series(self, quantity: str | None = None) -> pd.DataFrame:
        """The model's own yearly estimates with their intervals: one quantity, or all."""
        raise NotImplementedError

    def draws(self, count: int, seed: int) -> dict[str, np.ndarray]:
        """Joint draws: (count,) for each parameter, and (count, years) for each series."""
        raise NotImplementedError

    def _overview(self) -> tuple[str, pd.DataFrame]:
        concerns = [check.message for check in self.checks if check.status != "pass"]
        if not self.converged:
            headline = f"{self.label} failed its checks, so it gives no advice."
            return " ".join([headline, *concerns]), pd.DataFrame()
        headline = f"{self.label} passed its checks, with a negative log likelihood of {self.nll:,.2f}."
        table = self.parameters().head(_PRINTED_PARAMETERS)
        return " ".join([headline + SIMULATED * self.simulated, *concerns]), table

    @property
    def failures(self) -> list[Check]:
        """The checks that it failed, each with a ``name`` and a ``message`` that gives a remedy."""
        return [check for check in self.checks if check.status == "fail"]

    @property
    def converged(self) -> bool:
        """Whether the fit passed every check, warnings allowed."""
        return not self.failures

    @property
    def label(self) -> str:
        """The model's name at the start of a sentence."""
        name = getattr(self, "model", "fitted")
        if name in _LABELS:
            return say(_LABELS[name])
        return name.upper() if len(name) <= 4 else say("The {name} model", name=name)


@dataclass(frozen=True, repr=False)
class Fit(Checked):
    """Estimates and their joint normal approximation.

    ``covariance`` runs over the parameters and then ``log_series`` (years by quantities) row by row.
    Parameters that were fixed, or held at a boundary, have no variance in it.
    """

    years: np.ndarray
    theta: dict[str, float]
    fixed: tuple[str, ...]
    held: tuple[str, ...]
    states: np.ndarray
    quantities: tuple[str, ...]
    log_series: np.ndarray
    covariance: np.ndarray

    def parameters(self) -> pd.DataFrame:
        """The parameters that were not fixed. One held at a boundary has no standard error."""
        table = pd.DataFrame({"name": list(self.theta), "estimate": list(self.theta.values())})
        table["se"] = np.where(table["name"].isin(self.held), np.nan, self._se()[: len(table)])
        return table[~table["name"].isin(self.fixed)].reset_index(drop=True)

    def up_to(self, year: int) -> Self:
        """The same fit without the years after ``year``."""
        count = int((self.years <= year).sum())
        size = len(self.theta) + count * len(self.quantities)
        years, states, log_series = self.years[:count], self.states[:count], self.log_series[:count]
        covariance = self.covariance[:size, :size]
        return replace(self, years=years, states=states, log_series=log_series, covariance=covariance)

    def only(self, quantity: str) -> Self:
        """The same fit with one derived series, which makes draws cheaper."""
        kept, column = self._columns(quantity), self.quantities.index(quantity)
        log_series, covariance = self.log_series[:, [column]], self.covariance[np.ix_(kept, kept)]
        return replace(self, quantities=(quantity,), log_series=log_series, covariance=covariance)

    def _columns(self, quantity: str) -> np.ndarray:
        """Those of the covariance that hold the parameters and one series."""
        first = len(self.theta) + self.quantities.index(quantity)
        yearly = first + len(self.quantities) * np.arange(len(self.years))
        return np.append(np.arange(len(self.theta)), yearly)

    def estimate(self, quantity: str) -> np.ndarray:
        return np.exp(self.log_series[:, self.quantities.index(quantity)])

    def series(self, quantity: str | None = None) -> pd.DataFrame:
        """One derived series, or all of them, with 95 % intervals."""
        if quantity and quantity not in self.quantities:
            raise unknown_quantity(quantity, self.quantities)
        log_se = self._se()[len(self.theta) :].reshape(self.log_series.shape)
        parts = [
            interval_series(self.years, name, self.estimate(name), log_se[:, column])
            for column, name in enumerate(self.quantities)
            if quantity in (None, name)
        ]
        return pd.concat(parts, ignore_index=True)

    def draws(self, count: int, seed: int) -> dict[str, np.ndarray]:
        """Joint draws: (count,) for each parameter, (count, years) for each series on its natural scale."""
        values, vectors = np.linalg.eigh(self.covariance)
        # The symmetric root is unique, so draws do not depend on the signs of the eigenvectors.
        root = (vectors * np.sqrt(values.clip(min=0))) @ vectors.T
        centre = np.concatenate([list(self.theta.values()), self.log_series.ravel()])
        sample = centre + np.random.default_rng(seed).standard_normal((count, len(centre))) @ root
        return self._by_name(sample)

    def _by_name(self, sample: np.ndarray) -> dict[str, np.ndarray]:
        series = np.exp(sample[:, len(self.theta) :]).reshape(len(sample), *self.log_series.shape)
        by_name = dict(zip(self.theta, sample.T, strict=False))
        return by_name | dict(zip(self.quantities, np.moveaxis(series, 2, 0), strict=True))

    def _se(self) -> np.ndarray:
        return np.sqrt(np.diag(self.covariance).clip(min=0))


@dataclass(frozen=True, repr=False)
class NamedFit(Fit):
    model: str


@dataclass(frozen=True, repr=False)
class TableFit(Checked):
    """A fit whose uncertainty is a set of ``samples``: draws by years for each series, and draws for each parameter."""

    model: str
    parameter_table: pd.DataFrame
    series_table: pd.DataFrame
    samples: dict[str, np.ndarray]
    blank_quantities: tuple[str, ...] = ()  # the model has these, but not for these data

    def parameters(self) -> pd.DataFrame:
        return self.parameter_table.copy()

    def series(self, quantity: str | None = None) -> pd.DataFrame:
        table = self.series_table
        known = [*table["quantity"].unique(), *self.blank_quantities]
        if quantity and quantity not in known:
            raise unknown_quantity(quantity, known)
        return (table[table["quantity"] == quantity] if quantity else table).reset_index(drop=True)

    def draws(self, count: int, seed: int) -> dict[str, np.ndarray]:
        """The samples in random order, repeated if there are too few."""
        size = min(map(len, self.samples.values()), default=0)
        rows = np.resize(np.random.default_rng(seed).permutation(size), count)
        return {name: values[rows] for name, values in self.samples.items()}


AnyFit = NamedFit | TableFit


def by_year(fit: Checked, quantity: str) -> pd.Series:
    return fit.series(quantity).set_index("year")["estimate"]


def parameter(fit: Checked, name: str) -> float:
    return fit.parameters().set_index("name")["estimate"][name]


def interval_series(
    years: np.ndarray, quantity: str, estimate: np.ndarray, log_se: np.ndarray
) -> pd.DataFrame:
    """Rows of ``series.csv``, with lognormal 95 % limits."""
    with np.errstate(over="ignore"):
        spread = np.exp(Z_95 * log_se)
    limits = {"lower": estimate / spread, "upper": estimate * spread}
    values = {"year": years, "quantity": quantity, "estimate": estimate, "log_se": log_se}
    return pd.DataFrame(values | limits)


def require_converged(fit: AnyFit) -> None:
    if not fit.converged:
        reasons = " ".join(check.message for check in fit.failures)
        raise FitError(f"{fit.label} failed its checks, so it gives no advice. {reasons}")
