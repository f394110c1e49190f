"""The years between full assessments: a forecast of the survey, and the triggers that would reopen the advice."""

from collections.abc import Sequence
from typing import Annotated, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from shrimp.advice import outlook
from shrimp.advice.future import Future
from shrimp.advice.survey_status import log_errors
from shrimp.settings import Section, refusal

FORECAST_YEARS = 4
_DRAWS = 5000
_LEAST_YEARLY_CHANGE = 0.15  # the SD of a stock's log biomass from one year to the next


class Threshold(Section):
    below: float | None = Field(None, description="The trigger is tripped under this value.")
    above: float | None = Field(None, description="Or over this one.")
    fall: Annotated[float, Field(gt=0, lt=1)] | None = Field(
        None, description="Or by a fall of more than this share since the full assessment."
    )

    @model_validator(mode="after")
    def _can_be_passed(self) -> Self:
        if self.below is None and self.above is None and self.fall is None:
            raise refusal("has no threshold", "give below, above or fall")
        if self.below is not None and self.above is not None and self.below >= self.above:
            raise refusal("would be tripped by every value", "make 'below' the lower of the two")
        return self

    def is_tripped(self, value: float, before: float) -> bool | None:
        """None if that cannot be told, for lack of a value."""
        lowest = None if self.fall is None else (1 - self.fall) * before if before > 0 else np.nan
        margins = [value - level for level in (self.below, lowest) if level is not None]
        margins += [] if self.above is None else [self.above - value]
        if any(margin < 0 for margin in margins):
            return True
        return None if np.isnan(margins).any() else False


class Triggers(Section):
    survey_interval: Annotated[float, Field(ge=0.5, le=0.99)] | None = Field(
        0.9,
        description="An update reopens the advice if the survey is outside this interval of its forecast.",
    )
    zone: bool = Field(True, description="Or if the stock has changed its zone.")
    indicators: dict[str, Threshold] = Field(
        {},
        description="Or if a series that `shrimp check` lists passes a threshold: `{gulf_cpue: {below: 300}}`.",
    )


def survey_forecast(
    future: Future, catch_t: float, biomass_t: pd.Series, survey: pd.DataFrame, interval: float
) -> pd.DataFrame:
    """What the next surveys should find, in their own unit, at blended productivity and with their own error.

    ``biomass_t`` are the fit's estimates by year, and ``survey`` has ``year``, ``estimate`` and any ``log_se``.
    """
    seen = survey[survey["estimate"] > 0]
    log_ratios = np.log(seen.set_index("year")["estimate"] / biomass_t).dropna()
    # A fit bends to its surveys, so their scatter about it can understate their error.
    log_se = np.fmax(log_ratios.std(), log_errors(seen).mean())
    dynamics = future.dynamics["blended"]
    found_t = outlook.later_surveys(dynamics, [catch_t], FORECAST_YEARS)
    # A draw's error of scale is shared by its catchability, so no survey can show it.
    expected = np.array(found_t) * future.yardstick.scale * np.exp(log_ratios.median())
    return _with_error(dynamics.survey_year, expected, [log_se], interval, future.seed)


def carried_forward(survey: pd.DataFrame, interval: float, seed: int) -> pd.DataFrame:
    """For a method with no dynamics: the last survey, with the changes that past ones have shown."""
    seen = survey[survey["estimate"] > 0]
    noise = 2 * log_errors(seen).mean() ** 2
    changes = (np.diff(np.log(seen["estimate"])) ** 2 - noise) / np.diff(seen["year"])
    yearly = max(changes.mean() if len(changes) else 0, _LEAST_YEARLY_CHANGE**2)
    log_se = np.sqrt(noise + yearly * np.arange(1, FORECAST_YEARS + 1))
    expected = np.full((FORECAST_YEARS, _DRAWS), seen["estimate"].iloc[-1])
    return _with_error(int(seen["year"].iloc[-1]), expected, log_se.tolist(), interval, seed)


def _with_error(
    year: int, expected: np.ndarray, log_se: Sequence[float], interval: float, seed: int
) -> pd.DataFrame:
    errors = np.array(log_se)[:, None] * np.random.default_rng([seed, 28]).standard_normal(expected.shape)
    shares = [0.5, (1 - interval) / 2, (1 + interval) / 2]
    median, lower, upper = np.quantile(expected * np.exp(errors), shares, axis=1)
    years = year + 1 + np.arange(len(expected))
    return pd.DataFrame({"year": years, "estimate": median, "lower": lower, "upper": upper})
