"""A model's residuals, peels and past forecasts, and the grades that they earn.

They are kept with the production models, which the delay-difference report shares, and serve CSA too.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from shrimp.advice.hindcasts import hindcast_rows
from shrimp.errors import Unavailable
from shrimp.inference.result import AnyFit, Check
from shrimp.language import english, own_words, retold, say
from shrimp.methods.catch_survey.motion import Motion, production_motion
from shrimp.methods.catch_survey.production.inputs import ProductionInputs
from shrimp.methods.catch_survey.production.residuals import residuals
from shrimp.methods.catch_survey.production.state_space import YEAR_GONE
from shrimp.page import grading
from shrimp.page.formats import percent
from shrimp.page.status_sentences import NOUNS

PEEL_DRAWS = 1000
_FORECASTS = ["year", "estimate", "lower", "upper", "outcome", "expected_index", "index", "last_index"]


@dataclass(frozen=True)
class Trials:
    """``size`` and ``f`` name series of the ``fit``, and ``q`` the catchability of the ``survey``."""

    fit: AnyFit
    peels: dict[int, AnyFit]  # by last year, with those that failed
    residuals: dict[str, pd.Series]
    motion: Callable[[AnyFit], Motion]
    catch: pd.Series
    survey: pd.Series
    q: str
    size: str = "biomass_t"
    f: str = "f"
    timing: str = "start"

    @property
    def noun(self) -> str:
        return say("biomass") if self.size == "biomass_t" else retold(NOUNS["abundance"])

    @cached_property
    def passed(self) -> dict[int, AnyFit]:
        return {year: peel for year, peel in sorted(self.peels.items()) if peel.converged}

    @cached_property
    def _motions(self) -> dict[int, Motion]:
        return {year: self.motion(peel) for year, peel in self.passed.items()}

    def estimates(self, quantity: str, fit: AnyFit | None = None) -> pd.Series:
        return (fit or self.fit).series(quantity).set_index("year")["estimate"]

    def catchability(self, fit: AnyFit) -> float:
        return float(fit.parameters().set_index("name")["estimate"][self.q])

    @cached_property
    def peel_errors(self) -> pd.DataFrame:
        """Each peel's last ``size`` and ``f``, and its ``q``, relative to the full fit's. A failed peel is blank."""
        table = pd.DataFrame(np.nan, pd.Index(sorted(self.peels), name="year"), ["size", "f", "q"])
        for year, peel in self.passed.items():
            for column, quantity in (("size", self.size), ("f", self.f)):
                last = self.estimates(quantity, peel).tail(1)
                table.loc[year, column] = (last / self.estimates(quantity)[last.index] - 1).item()
            table.loc[year, "q"] = self.catchability(peel) / self.catchability(self.fit) - 1
        return table

    def _path(self, origin: int, years: int) -> list[np.ndarray]:
        """With the catches that were then taken."""
        return self._motions[origin].path(self.catch.loc[origin : origin + years - 1].dropna().tolist())

    def hindcasts(self, horizon: int) -> pd.DataFrame:
        if not self.passed:
            raise Unavailable(say("no earlier year could be fitted"))
        parts = [
            hindcast_rows(
                year,
                self.estimates(self.size, peel).iloc[-1],
                year + 1,
                [state[-1] for state in self._path(year, horizon)],
            )
            for year, peel in self.passed.items()
        ]
        return pd.concat(parts, ignore_index=True)

    @cached_property
    def forecasts(self) -> pd.DataFrame:
        """One year ahead: of the stock, beside today's estimate, and of the survey, beside what it found."""
        rows, gone, outcomes = [], YEAR_GONE[self.timing], self.estimates(self.size)
        for year, peel in self.passed.items():
            path, expected = self._path(year, 2 if gone else 1), np.nan
            if len(path) > 1 or not gone:
                expected = self.catchability(peel) * np.median(path[0][0] ** (1 - gone) * path[-1][0] ** gone)
            limits = np.quantile(path[0][-1], [0.5, 0.025, 0.975])
            seen = (self.survey.get(year + 1, np.nan), self.survey.get(year, np.nan))
            rows.append((year + 1, *limits, outcomes[year + 1], expected, *seen))
        return pd.DataFrame(rows, columns=_FORECASTS, dtype=float).astype({"year": int})

    def forecast_checks(self) -> list[Check]:
        table = self.forecasts
        seen = table[(table["index"] > 0) & (table["last_index"] > 0)].dropna()
        floor = 1e-3 * seen["index"]  # a forecast of nothing is very wrong, but not infinitely so
        error, naive = (
            np.log(np.maximum(seen[name], floor) / seen["index"]).abs().mean()
            for name in ("expected_index", "last_index")
        )
        return [
            grading.forecast_skill({say("repeating the last survey"): error / max(naive, 1e-9)}, len(seen)),
            grading.forecast_coverage(table["outcome"].between(table["lower"], table["upper"])),
        ]

    def checks(self) -> list[Check]:
        cv = float(np.sqrt(np.expm1(self.fit.series(self.size)["log_se"].iloc[-1] ** 2)))
        return [
            grading.residual_runs(self.residuals),
            grading.graded(
                english("Precision"),
                cv,
                (0.35, 0.7),
                say(
                    "The last estimate of {noun} has a coefficient of variation of {cv}.",
                    noun=self.noun,
                    cv=percent(cv),
                ),
                say("The stock's size is poorly known, and so is the catch that it can bear."),
            ),
            grading.retrospective(self.peel_errors["size"], self.noun),
            *self.forecast_checks(),
        ]


def production_trials(
    fit: AnyFit, peels: dict[int, AnyFit], inputs: ProductionInputs, index: str, seed: int
) -> Trials:
    """Forecasts are judged by the ``index`` of that name."""
    row = inputs.names.index(index)
    return Trials(
        fit=fit,
        peels=peels,
        residuals={
            say("the index “{name}”", name=own_words(name)): values
            for name, values in residuals(fit, inputs).items()
        },
        motion=lambda peel: production_motion(peel, peel.draws(PEEL_DRAWS, seed), seed),
        catch=pd.Series(inputs.catch, inputs.years),
        survey=pd.Series(inputs.indices[row], inputs.years),
        q=f"q[{index}]",
        timing=inputs.timings[row],
    )
