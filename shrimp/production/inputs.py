"""The catch and indices of a production model, and the times at which the state-space one has a state."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from shrimp.advice.driver import Driver
from shrimp.inference.result import Check
from shrimp.language import english, say
from shrimp.language.numbers import number
from shrimp.survey.precision import with_precision

_YEAR_GONE = {"start": 0.0, "mean": 0.5, "end": 1.0}


def year_gone(timing: str) -> float:
    """A timing is a word or a fraction. It is rounded, so that no step of a model is vanishingly short."""
    return _YEAR_GONE[timing] if timing in _YEAR_GONE else round(float(timing), 3)


@dataclass(frozen=True)
class ProductionInputs:
    """``indices`` and any ``log_se`` are indices by years, blank in gaps. Only the last year's catch may be blank.

    ``swept_area`` names the indices that estimate the whole biomass in the catch's unit. Others are only relative.
    ``survey_time`` is the fraction of the year at which biomass is reported, and from which it is projected.
    """

    years: np.ndarray
    catch: np.ndarray
    names: tuple[str, ...]
    timings: tuple[str, ...]
    indices: np.ndarray
    log_se: np.ndarray | None = None
    swept_area: tuple[str, ...] = ()
    survey_time: float = 0.0
    driver: Driver | None = None  # of production, in the state-space model

    @classmethod
    def from_tables(
        cls, catch: pd.Series, indices: pd.DataFrame, swept_area: Sequence[str] = (), survey_time: float = 0.0
    ) -> Self:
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
            survey_time,
        )

    def up_to(self, year: int) -> Self:
        """Without later years, or any index that had not yet begun."""
        years = self.years <= year
        kept = np.flatnonzero((self.indices[:, years] > 0).any(axis=1))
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
            driver=self.driver and self.driver.as_of(year),
        )

    @property
    def highest_catch(self) -> float:
        return float(np.nan_to_num(self.catch).max())

    @property
    def years_gone(self) -> np.ndarray:
        return np.array([year_gone(timing) for timing in self.timings])

    def is_measured_after(self, gone: float) -> bool:
        """Whether the last year has a value from later than this fraction of it."""
        return bool(np.isfinite(self.indices[self.years_gone > gone, -1]).any())

    @property
    def assumes_catch(self) -> bool:
        """Whether the last year's catch is blank, though some of it was taken before the stock was last measured."""
        return bool(np.isnan(self.catch[-1]) and (self.is_measured_after(0) or self.survey_time > 0))

    @property
    def fitted_catch(self) -> np.ndarray:
        """A blank that is needed is the catch of the year before. One that is not is zero."""
        return np.nan_to_num(self.catch, nan=self.catch[-2] if self.assumes_catch else 0.0)

    @property
    def last_catch(self) -> float | None:
        """None if it is still to be chosen, which it no longer is once its season is under way at the survey."""
        return None if np.isnan(self.catch[-1]) and not self.survey_time else float(self.fitted_catch[-1])

    @property
    def catch_to_next_survey(self) -> np.ndarray:
        """By year, and blank where it is not all known. A year's catch is spread evenly through it."""
        if not self.survey_time:
            return self.catch
        catch = self.fitted_catch
        return (1 - self.survey_time) * catch + self.survey_time * np.append(catch[1:], np.nan)

    def known_log_se(self) -> np.ndarray:
        """A year without its own takes the index's mean. An index with none has zeros."""
        table = pd.DataFrame((self.indices * np.nan if self.log_se is None else self.log_se).T)
        table = table.replace(np.inf, np.nan)
        return table.fillna(table.mean()).fillna(0).to_numpy().T

    def notes(self, treatment: str) -> Iterator[Check]:
        """On the values that cannot be fitted as they stand. ``treatment`` is what the model does with zeros."""
        if (zeros := self.years[(self.indices == 0).any(axis=0)]).size:
            years = ", ".join(map(str, zeros))
            message = say("An index is zero in {years}, and {treatment}.", years=years, treatment=treatment)
            yield Check(english("zeros"), "warn", message)
        if self.assumes_catch:  # a caution gives its effect
            yield Check(english("last catch"), "pass", self.assumption())

    def assumption(self) -> str:
        return say(
            "The catch of {year} is not yet known, so it is assumed to equal that of {before} ({catch} t), taken "
            "evenly through the year.",
            year=self.years[-1],
            before=self.years[-2],
            catch=number(self.catch[-2]),
        )


def one_index(indices: pd.DataFrame, name: str) -> pd.DataFrame:
    """``year``, ``estimate``, ``log_se`` and 95% limits."""
    rows = indices[indices["index"] == name].rename(columns={"value": "estimate"})
    if "log_se" in rows:
        rows = rows.assign(cv=np.sqrt(np.expm1(rows["log_se"].astype(float) ** 2)))
    return with_precision(rows)


class Steps:
    """From the start of the first year, through each year's survey, to the end of the last year.

    Each step has its length in years, and its share of the catch of the years that it crosses.
    """

    def __init__(self, inputs: ProductionInputs) -> None:
        count = len(inputs.years)
        self._starts = np.arange(count)
        self._times = np.unique([0, *(self._starts + inputs.survey_time), count])
        self.spans = np.diff(self._times)
        within_year = np.clip(self._times[:, None] - self._starts, 0, 1)
        self.catch = np.diff(within_year, axis=0) @ inputs.fitted_catch
        # Any driver's anomaly in each step, times its length.
        surveys = inputs.years[0] + np.ceil(np.round(self._times[1:] - inputs.survey_time, 6)).astype(int)
        self.driven = self.spans * (inputs.driver.anomaly(surveys) if inputs.driver else 0.0)

    def places(self, gone: float) -> tuple[np.ndarray, np.ndarray]:
        """For this fraction of each year: the first state that is not before it, and the share of a step to go."""
        times = self._starts + gone
        rows = np.searchsorted(self._times, times)
        return rows, (self._times[rows] - times) / self.spans[rows - 1]

    def weights(self, gone: float) -> np.ndarray:
        """Years by states: what interpolates the states to this fraction of each year."""
        (rows, lags), states = self.places(gone), np.eye(len(self._times))
        return (1 - lags[:, None]) * states[rows] + lags[:, None] * states[rows - 1]
