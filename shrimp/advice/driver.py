"""A yearly series, such as a predator or a temperature, that a model's mortality or production follows."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, field_validator

from shrimp.settings import Section

MIN_VALUES = 8
_MIN_FORECASTS = 5
_BETTER = 0.95  # of the error without the driver


class DriverSettings(Section):
    series: list[str] = Field(
        min_length=1,
        description="A yearly series of the folder, by the name that `shrimp check` lists, or several to add up. It "
        "drives natural mortality, or production in the state-space model.",
    )
    lag: int = Field(
        1, ge=0, le=10, description="Years from its value to the first survey that shows the effect."
    )
    scale: Literal["linear", "log"] = Field(
        "linear", description="With `log`, each doubling has the same effect, in place of each added unit."
    )
    path: dict[Annotated[int, Field(ge=1800, le=2200)], float] = Field(
        {},
        description="Its future values, which are joined by straight lines and then held: `{2030: 4.5}`. Default: "
        "its mean over the last `advice.recent_years`.",
    )

    @field_validator("series", mode="before")
    @classmethod
    def _one_or_several(cls, given: Any) -> Any:
        return [given] if isinstance(given, str) else given


@dataclass(frozen=True)
class Driver:
    """What a model takes is an *anomaly*: the value, or its log, in SDs from its mean over the model's years.

    The anomaly of a year is that of the step that ends at its survey.
    """

    values: pd.Series  # by year, as measured up to ``year``
    year: int  # the last of the fit
    lag: int
    is_log: bool
    centre: float
    spread: float
    recent_years: int
    path: tuple[tuple[int, float], ...] = ()

    @classmethod
    def of(cls, values: pd.Series, years: np.ndarray, options: DriverSettings, recent_years: int) -> Self:
        values, is_log = values.dropna().sort_index().astype(float), options.scale == "log"
        used = values[values.index.isin(years[1:] - options.lag)]
        scaled = np.log(used) if is_log else used
        fields = options.lag, is_log, float(scaled.mean()), float(scaled.std()), recent_years
        return cls(values, int(years[-1]), *fields, tuple(sorted(options.path.items())))

    def as_of(self, year: int) -> Self:
        """What was known then. The analyst's path is of today's future, so an earlier year has none."""
        return self if year >= self.year else replace(self, values=self.values.loc[:year], year=year, path=())

    @property
    def without_path(self) -> Self:
        return replace(self, path=())

    @property
    def recent_level(self) -> float:
        return float(self.values.tail(self.recent_years).mean())

    def assumed(self, years: np.ndarray) -> np.ndarray:
        """Its own values in these years. Gaps are bridged by straight lines, and the first value goes back."""
        if self.values.empty:  # a peel from before its first value
            return np.full(len(years), np.exp(self.centre) if self.is_log else self.centre)
        last = int(self.values.index[-1])
        later = [point for point in self.path if point[0] > last] or [(last + 1, self.recent_level)]
        known_years, values = zip(*self.values.items(), *later, strict=True)
        return np.interp(years, known_years, values)

    def anomaly(self, years: np.ndarray | int) -> np.ndarray:
        values = self.assumed(np.atleast_1d(years) - self.lag)
        return ((np.log(values) if self.is_log else values) - self.centre) / self.spread

    def ahead(self, step: int) -> float:
        """The anomaly of a step after the last survey. Steps count from zero, and earlier ones are below it."""
        return float(self.anomaly(self.year + 1 + step)[0])

    def missing(self, years: np.ndarray) -> list[int]:
        """Those of its own years that the steps between these surveys need, and that were not measured."""
        return sorted(set((years[1:] - self.lag).tolist()) - set(self.values.index))


@dataclass(frozen=True)
class DriverTest:
    """``effect`` is per SD of the driver, on the log scale. ``errors`` are log errors in next year's survey, by year,
    of peels that were fitted ``with`` the driver and ``without``."""

    effect: float
    effect_se: float
    errors: pd.DataFrame

    @classmethod
    def of(cls, effect: float, effect_se: float, forecasts: dict[str, pd.Series], survey: pd.Series) -> Self:
        """Both are judged by the survey, and not by either model's own estimates, and on the same years."""
        table = pd.DataFrame(forecasts, columns=["with", "without"], dtype=float)
        seen = survey[survey > 0].reindex(table.index)
        # A forecast of nothing is very wrong, but not infinitely so.
        return cls(effect, effect_se, np.log(table.div(seen, axis=0).clip(lower=1e-3)).dropna().sort_index())

    @property
    def relative_error(self) -> float:
        mean = self.errors.abs().mean()
        return float(mean["with"] / mean["without"]) if len(self.errors) >= _MIN_FORECASTS else np.nan

    @property
    def improves(self) -> bool:
        return self.relative_error < _BETTER

    @property
    def is_clear(self) -> bool:
        return abs(self.effect) > 1.96 * self.effect_se

    @property
    def is_believed(self) -> bool:
        """A few hindcasts can improve by luck, so the effect must also be told apart from none."""
        return self.improves and self.is_clear
