"""The retrospective analysis, whatever the method: how a fit's last estimate changed as years were added."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from shrimp.inference.result import Checked
from shrimp.printing import SIMULATED, Printable

RECENT_PEELS = 5


@dataclass(frozen=True, repr=False)
class Retrospective(Printable):
    """A fit beside its peels, which are the same model without its last years. ``charts.peels`` draws them.

    >>> production.retrospective(fit, years=5).mohns_rho
    """

    full: Checked
    peels: Mapping[int, Checked | None]
    """By last year, with those that failed. None if there was nothing left to fit."""
    quantities: tuple[str, ...] = ("biomass_t",)

    @cached_property
    def passed(self) -> dict[int, Checked]:
        """The peels that passed their checks."""
        return {year: peel for year, peel in self.peels.items() if peel and peel.converged}

    @cached_property
    def errors(self) -> pd.DataFrame:
        """Each peel's last estimates relative to the full fit's, by last year. Blank where the peel failed."""
        errors = pd.DataFrame(np.nan, pd.Index(list(self.peels), name="year"), list(self.quantities))
        for year, peel in self.passed.items():
            for name in self.quantities:
                errors.loc[year, name] = peel_error(self.full.series(name), peel.series(name))
        return errors

    @cached_property
    def mohns_rho(self) -> pd.DataFrame:
        """For each ``quantity``, the mean error of all peels (``overall``) and of the latest five (``five_year``)."""
        rows = [(name, *mohns_rho(self.errors[name])) for name in self.quantities]
        return pd.DataFrame(rows, columns=["quantity", "overall", "five_year"])

    def _overview(self) -> tuple[str, pd.DataFrame]:
        headline = f"Mohn's rho. Of {len(self.peels)} peels, {len(self.passed)} passed their checks."
        return headline + SIMULATED * self.full.simulated, self.mohns_rho


def peel_error(full: pd.DataFrame, peel: pd.DataFrame) -> float:
    """The peel's last ``estimate`` relative to the full fit's for that ``year``."""
    last = peel.iloc[-1]
    return float(last["estimate"] / full.set_index("year")["estimate"].get(last["year"], np.nan) - 1)


def mohns_rho(errors: pd.Series) -> tuple[float, float]:
    """The mean error of all peels, and of the latest five. ``errors`` are by last year, and blank for a failed peel.

    No older peel takes the place of one that failed.
    """
    return float(errors.mean()), float(errors.sort_index().tail(RECENT_PEELS).mean())


def worst_rho(errors: pd.Series) -> float:
    """Whichever of the two is further from zero, since an old pattern can hide a recent one."""
    overall, recent = mohns_rho(errors)
    return recent if abs(recent) > abs(overall) else overall


def pattern_size(errors: pd.Series) -> float:
    """What is graded. Errors that cancel out can earn a warning, but not a failure."""
    return max(abs(worst_rho(errors)), min(errors.abs().mean() - 0.05, 0.29))
