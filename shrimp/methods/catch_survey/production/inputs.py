"""The catch and indices of a production model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from shrimp.inference.result import Check
from shrimp.language import english, say
from shrimp.survey.precision import with_precision


@dataclass(frozen=True)
class ProductionInputs:
    """``indices`` and any ``log_se`` are indices by years, blank in gaps. Only the last year's catch may be blank.

    ``swept_area`` names the indices that estimate the whole biomass in the catch's unit. Others are only relative.
    """

    years: np.ndarray
    catch: np.ndarray
    names: tuple[str, ...]
    timings: tuple[str, ...]
    indices: np.ndarray
    log_se: np.ndarray | None = None
    swept_area: tuple[str, ...] = ()

    @classmethod
    def from_tables(cls, catch: pd.Series, indices: pd.DataFrame, swept_area: Sequence[str] = ()) -> Self:
        """``indices`` has ``year``, ``index``, ``value`` and ``timing``, and perhaps ``log_se``, ``cv`` or limits."""
        timings = indices.groupby("index", sort=False)["timing"].first()
        surveys = [one_index(indices, name).set_index("year").reindex(catch.index) for name in timings.index]
        return cls(
            catch.index.to_numpy(),
            catch.to_numpy(float),
            tuple(timings.index),
            tuple(timings),
            np.array([survey["estimate"] for survey in surveys], float),
            np.array([survey["log_se"] for survey in surveys], float),
            tuple(swept_area),
        )

    def up_to(self, year: int) -> Self:
        """Without later years, or any index that is then left with fewer than three values."""
        years = self.years <= year
        kept = np.flatnonzero((self.indices[:, years] > 0).sum(axis=1) >= 3)
        names = tuple(self.names[row] for row in kept)
        return replace(
            self,
            years=self.years[years],
            catch=self.catch[years],
            names=names,
            timings=tuple(self.timings[row] for row in kept),
            indices=self.indices[np.ix_(kept, years)],
            log_se=None if self.log_se is None else self.log_se[np.ix_(kept, years)],
            swept_area=tuple(name for name in self.swept_area if name in names),
        )

    @property
    def highest_catch(self) -> float:
        return float(np.nan_to_num(self.catch).max())

    @property
    def needs_blank_catch(self) -> np.ndarray:
        """Indices by years: whether the value would come after a catch that is not known."""
        return np.outer(np.array(self.timings) != "start", np.isnan(self.catch))

    def known_log_se(self) -> np.ndarray:
        """A year without its own takes the index's mean. An index with none has zeros."""
        table = pd.DataFrame((self.indices * np.nan if self.log_se is None else self.log_se).T)
        table = table.replace(np.inf, np.nan)
        return table.fillna(table.mean()).fillna(0).to_numpy().T

    def unusable_values(self, treatment_of_zeros: str) -> Iterator[Check]:
        """A warning for values that cannot be fitted as they stand."""
        if (zeros := self.years[(self.indices == 0).any(axis=0)]).size:
            message = say(
                "An index is zero in {years}, and {treatment}.",
                years=", ".join(map(str, zeros)),
                treatment=treatment_of_zeros,
            )
            yield Check(english("zeros"), "warn", message)
        if (self.needs_blank_catch & np.isfinite(self.indices)).any():
            message = say(
                "The catch of {year} is not known, so an index taken after the start of that year is left out.",
                year=self.years[-1],
            )
            yield Check(english("last catch"), "warn", message)


def one_index(indices: pd.DataFrame, name: str) -> pd.DataFrame:
    """``year``, ``estimate``, ``log_se`` and 95% limits."""
    rows = indices[indices["index"] == name].rename(columns={"value": "estimate"})
    if "log_se" in rows:
        rows = rows.assign(cv=np.sqrt(np.expm1(rows["log_se"].astype(float) ** 2)))
    return with_precision(rows)
