"""The result of a retrospective analysis, whatever the method."""

from dataclasses import dataclass

import pandas as pd

from shrimp.printing import Printable

RECENT_PEELS = 5


def mohns_rho(errors: pd.Series) -> tuple[float, float]:
    """The mean error of all peels, and of the latest five. ``errors`` are by last year, and blank for a failed peel.

    No older peel takes the place of one that failed.
    """
    return float(errors.mean()), float(errors.sort_index().tail(RECENT_PEELS).mean())


@dataclass(frozen=True)
class PeeledSeries:
    """One quantity of one model. Each table has ``year`` and ``estimate``, and ``full`` has ``lower`` and ``upper``."""

    full: pd.DataFrame
    """The fit to all years."""
    peels: list[pd.DataFrame]
    """The shorter fits that passed their checks."""


@dataclass(frozen=True, repr=False)
class Peels(Printable):
    """Fits with their last years removed, beside the full fit. ``charts.peels`` draws them.

    >>> assessment.validation.retrospective(years=5).mohns_rho
    """

    series: dict[str, dict[str, PeeledSeries]]
    """By the model's label, and then by the quantity's."""
    mohns_rho: pd.DataFrame
    """The peels' mean relative difference from the full fit, with a row for each model."""
    finding: str
    """What the pattern means for this year's estimate, and which peels failed."""

    def _overview(self) -> tuple[str, pd.DataFrame]:
        return "Mohn's rho of each model.", self.mohns_rho
