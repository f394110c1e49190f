"""A model's residuals, peels and past forecasts, and the grades that they earn.

They are kept with the production models, which the delay-difference report shares, and serve CSA too.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import ceil, floor

import numpy as np
import pandas as pd

from shrimp.advice.hindcasts import hindcast_rows
from shrimp.catch_survey.motion import Motion, production_motion
from shrimp.errors import Unavailable
from shrimp.inference.result import AnyFit, Check
from shrimp.language import english, own_words, retold, say
from shrimp.production.inputs import ProductionInputs
from shrimp.production.residuals import residuals
from shrimp_book.formats import percent
from shrimp_book.report.shared import grading
from shrimp_book.report.shared.status_sentences import NOUNS

PEEL_DRAWS = 1000
_FORECASTS = ["year", "estimate", "lower", "upper", "outcome", "expected_index", "index", "last_index"]


@dataclass(frozen=True)
class Trials:
    """``size`` and ``f`` name series of the ``fit``.

    ``survey`` is by year: the ``estimate``, the name ``q`` of its index's catchability, the ``factor`` that put it on
    the scale of the series, and the ``delay`` in years from the model's estimate to it.
    """

    fit: AnyFit
    peels: dict[int, AnyFit]  # by last year, with those that failed
    residuals: dict[str, pd.Series]
    motion: Callable[[AnyFit], Motion]
    catch: pd.Series  # from each year's estimate to the next
    survey: pd.DataFrame
    size: str = "biomass_t"
    f: str = "f"

    @property
    def q(self) -> str:
        return str(self.survey["q"].iloc[-1])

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

    def catchability(self, fit: AnyFit, year: int) -> float:
        """Of the index that was in use in ``year``, on the scale of the series."""
        last = self.survey.loc[:year].iloc[-1]
        return float(last["factor"] * fit.parameters().set_index("name")["estimate"][last["q"]])

    @cached_property
    def peel_errors(self) -> pd.DataFrame:
        """Each peel's last ``size`` and ``f``, and its ``q``, relative to the full fit's. A failed peel is blank."""
        table = pd.DataFrame(np.nan, pd.Index(sorted(self.peels), name="year"), ["size", "f", "q"])
        for year, peel in self.passed.items():
            for column, quantity in (("size", self.size), ("f", self.f)):
                last = self.estimates(quantity, peel).tail(1)
                table.loc[year, column] = (last / self.estimates(quantity)[last.index] - 1).item()
            table.loc[year, "q"] = self.catchability(peel, year) / self.catchability(self.fit, year) - 1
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
        rows, outcomes, index = [], self.estimates(self.size), self.survey["estimate"]
        for year, peel in self.passed.items():
            path, expected = [self._motions[year].start, *self._path(year, 2)], np.nan
            ahead = 1 + self.survey["delay"].get(year + 1, 0)
            before, after = floor(ahead), ceil(ahead)
            if after < len(path):
                size = path[before][0] ** (1 - ahead % 1) * path[after][0] ** (ahead % 1)
                expected = self.catchability(peel, year) * np.median(size)
            limits = np.quantile(path[1][-1], [0.5, 0.025, 0.975])
            seen = (index.get(year + 1, np.nan), index.get(year, np.nan))
            rows.append((year + 1, *limits, outcomes[year + 1], expected, *seen))
        return pd.DataFrame(rows, columns=_FORECASTS, dtype=float).astype({"year": int})

    def _first_estimate(self, year: int) -> float:
        """By the first fit to reach that year, since later revisions of scale are the retrospective's to grade."""
        fit = next((peel for last, peel in self.passed.items() if last >= year), self.fit)
        return float(self.estimates(self.size, fit)[year])

    def forecast_checks(self) -> list[Check]:
        table = self.forecasts
        seen = table[(table["index"] > 0) & (table["last_index"] > 0)].dropna()
        least = 1e-3 * seen["index"]  # a forecast of nothing is very wrong, but not infinitely so
        error, naive = (
            np.log(np.maximum(seen[name], least) / seen["index"]).abs().mean()
            for name in ("expected_index", "last_index")
        )
        return [
            grading.forecast_skill({say("repeating the last survey"): error / max(naive, 1e-9)}, len(seen)),
            grading.forecast_coverage(table["outcome"].between(table["lower"], table["upper"])),
            grading.projection_bias(table["estimate"] / table["year"].map(self._first_estimate) - 1),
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
        motion=lambda peel: production_motion(peel, peel.draws(PEEL_DRAWS, seed), seed),
        catch=pd.Series(inputs.catch_to_next_survey, inputs.years),
        survey=survey.assign(q=survey["index"].map("q[{}]".format), delay=survey["index"].map(delays)),
    )
