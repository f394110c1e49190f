"""A fit's residuals and precision, its peels, and their forecasts. They serve the catch-survey analysis too."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil, floor
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd

from shrimp.advice.hindcasts import hindcast_rows
from shrimp.advice.outlook import Dynamics, surveys
from shrimp.advice.retrospective import Retrospective
from shrimp.errors import Unavailable
from shrimp.inference.result import AnyFit, TableFit, by_year, parameter
from shrimp.language import own_words, say
from shrimp.production.inputs import ProductionInputs
from shrimp.production.motion import production_dynamics
from shrimp.production.residuals import residuals

PEEL_DRAWS = 1000

_FORECASTS = ["year", "estimate", "lower", "upper", "outcome", "expected_index", "index", "last_index"]


@dataclass(frozen=True)
class Trials:
    """``size`` and ``f`` name series of the ``fit``.

    ``survey`` is by year: the ``estimate``, the name ``q`` of its index's catchability, the ``factor`` that put it on
    the scale of the series, and the ``delay`` in years from the model's estimate to it.
    """

    fit: AnyFit
    peels: Mapping[int, Any]  # by last year, with those that failed
    residuals: dict[str, pd.Series]
    dynamics_of: Callable[[AnyFit, int], Dynamics]  # a peel and its year; a survey sees the state's first row
    catch: pd.Series  # from each year's estimate to the next
    survey: pd.DataFrame
    size: str = "biomass_t"
    f: str = "f"

    @property
    def q(self) -> str:
        return str(self.survey["q"].iloc[-1])

    @cached_property
    def retrospective(self) -> Retrospective:
        return Retrospective(self.fit, dict(sorted(self.peels.items())), (self.size, self.f))

    @cached_property
    def passed(self) -> dict[int, AnyFit]:
        return {year: self.peels[year] for year in self.retrospective.passed}

    def catchability(self, fit: AnyFit, year: int) -> float:
        """Of the index that was in use in ``year``, on the scale of the series."""
        last = self.survey.loc[:year].iloc[-1]
        return float(last["factor"] * parameter(fit, last["q"]))

    def catchability_errors(self) -> pd.Series:
        """Each peel's relative to the full fit's, by last year."""
        ratios = {
            year: self.catchability(peel, year) / self.catchability(self.fit, year)
            for year, peel in self.passed.items()
        }
        return pd.Series(ratios, dtype=float) - 1

    @cached_property
    def _dynamics(self) -> dict[int, Dynamics]:
        return {year: self.dynamics_of(peel, year) for year, peel in self.passed.items()}

    def _path(self, origin: int, years: int, row: int = -1) -> list[np.ndarray]:
        """One row of the state at each later survey, with the catches that were then taken."""
        taken = self.catch.loc[origin : origin + years - 1].dropna().tolist()
        return surveys(replace(self._dynamics[origin], biomass_t=itemgetter(row)), taken)

    def hindcasts(self, horizon: int) -> pd.DataFrame:
        if not self.passed:
            raise Unavailable(say("no earlier year could be fitted"))
        parts = [
            hindcast_rows(year, by_year(peel, self.size).iloc[-1], year + 1, self._path(year, horizon))
            for year, peel in self.passed.items()
        ]
        return pd.concat(parts, ignore_index=True)

    @cached_property
    def forecasts(self) -> pd.DataFrame:
        """One year ahead: of the stock, beside today's estimate, and of the survey, beside what it found."""
        rows, outcomes, index = [], by_year(self.fit, self.size), self.survey["estimate"]
        for year, peel in self.passed.items():
            path, expected = [self._dynamics[year].start[0], *self._path(year, 2, row=0)], np.nan
            ahead = 1 + self.survey["delay"].get(year + 1, 0)
            before, after = floor(ahead), ceil(ahead)
            if after < len(path):
                size = path[before] ** (1 - ahead % 1) * path[after] ** (ahead % 1)
                expected = self.catchability(peel, year) * np.median(size)
            limits = np.quantile(self._path(year, 1)[0], [0.5, 0.025, 0.975])
            seen = (index.get(year + 1, np.nan), index.get(year, np.nan))
            rows.append((year + 1, *limits, outcomes[year + 1], expected, *seen))
        return pd.DataFrame(rows, columns=_FORECASTS, dtype=float).astype({"year": int})

    def error_over_last_survey(self) -> tuple[float, int]:
        """The forecasts' mean error over that of repeating the last survey, and the number of surveys forecast."""
        seen = self.forecasts[(self.forecasts[["index", "last_index"]] > 0).all(axis=1)].dropna()
        least = 1e-3 * seen["index"]  # a forecast of nothing is very wrong, but not infinitely so
        error, naive = (
            np.log(np.maximum(seen[name], least) / seen["index"]).abs().mean()
            for name in ("expected_index", "last_index")
        )
        return error / max(naive, 1e-9), len(seen)

    def projection_errors(self) -> pd.Series:
        return self.forecasts["estimate"] / self.forecasts["year"].map(self._first_estimate) - 1

    def _first_estimate(self, year: int) -> float:
        """By the first fit to reach that year, since later revisions of scale are the retrospective's to grade."""
        fit = next((peel for last, peel in self.passed.items() if last >= year), self.fit)
        return float(by_year(fit, self.size)[year])


def production_trials(
    fit: AnyFit, peels: dict[int, AnyFit], inputs: ProductionInputs, survey: pd.DataFrame, seed: int
) -> Trials:
    """Forecasts are judged by the ``survey``, whose rows give the name of their ``index`` and its ``factor``."""
    survey = survey[survey["year"].isin(inputs.years)].set_index("year")
    delays = dict(zip(inputs.names, inputs.years_gone - inputs.survey_time, strict=True))
    return Trials(
        fit=fit,
        peels=peels,
        residuals={
            say("the index “{name}”", name=own_words(name)): values
            for name, values in residuals(fit, inputs).items()
        },
        dynamics_of=lambda peel, year: production_dynamics(peel, peel.draws(PEEL_DRAWS, seed), year, seed),
        catch=pd.Series(inputs.catch_to_next_survey, inputs.years),
        survey=survey.assign(q=survey["index"].map("q[{}]".format), delay=survey["index"].map(delays)),
    )


def precision(fit: TableFit, names: Iterable[str]) -> pd.DataFrame:
    """Of those parameters and series that the fit has. A series is taken in its last ``year``."""
    rows = []
    for name in (name for name in names if name in fit.samples):
        if (draws := fit.samples[name]).ndim == 1:
            year, value, log_se = None, parameter(fit, name), np.log(draws).std()
        else:
            series = fit.series(name)
            year, value, log_se = series[["year", "estimate", "log_se"]].iloc[-1]
            draws = draws[:, len(series) - 1]
        if value > 0:
            rows.append((name, year, value, cv(log_se), np.nanmedian(draws) / value - 1))
    return pd.DataFrame(rows, columns=["quantity", "year", "estimate", "cv", "bias"])


def cv(log_se: float) -> float:
    return float(np.sqrt(np.expm1(log_se**2)))


def bootstrap_bias(fit: TableFit, name: str) -> float:
    return float(np.median(fit.samples[name]) / parameter(fit, name) - 1)
