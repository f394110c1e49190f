"""The stock under future catches. A year's catch is judged by the stock at the first survey after all of it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from shrimp.advice import decisions
from shrimp.advice.future import Decisions, Paths
from shrimp.advice.outlook import Dynamics
from shrimp.catch_survey.motion import Motion, csa_motion, production_motion
from shrimp.language import english, joined, say
from shrimp.production.state_space import fit_state_space
from shrimp_book.cache import cached
from shrimp_book.formats import estimate, number, signed_percent, with_unit
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.production.recent import productivity_shift
from shrimp_book.report.shared.outlook import Outlook, Projections, Rebuilding
from shrimp_book.report.tables import headed

if TYPE_CHECKING:
    from shrimp_book.assessment.catch_survey import CatchSurvey


class Ahead:
    """For a fit that gives advice. Catches are in tonnes, or in millions if the stock has no weights."""

    def __init__(self, assessment: CatchSurvey) -> None:
        self._assessment, self._is_csa = assessment, assessment.advice_model == "csa"
        self.is_in_numbers = assessment.status_quantity == "abundance"
        self.unit = english("million") if self.is_in_numbers else "t"
        data = assessment.data
        self._catch = data.catch_survey.set_index("year")["catch_millions"] if self._is_csa else data.catch_t
        self._known = self._catch.tail(1).dropna().tolist()
        self._before_survey = 0.0 if self._is_csa else data.survey_time
        self._is_assumed = bool(self._before_survey) and not self._known
        if self._is_assumed:  # a season that is under way is no longer to be chosen
            self._known = [data.production.fitted_catch[-1]]
        self._sampled_g = self._catch_weight_g() if self._is_csa else np.nan
        self._scale = 1.0  # from the model's unit of catch to the advice's
        if self._is_csa and not self.is_in_numbers:
            assumed_g = data.catch_survey["postrecruit_weight_g"].tail(self._recent_years).mean()
            self._scale = float(assumed_g if np.isnan(self._sampled_g) else self._sampled_g)

    @property
    def _recent_years(self) -> int:
        return self._assessment.settings.advice.recent_years

    def _catch_t(self) -> pd.Series:
        """Monthly landings come first, since their years are sure to be the survey's."""
        landings = self._assessment.data.landings
        table = self._assessment.official_catch if landings.empty else landings
        return table.groupby("year")["catch_t"].sum(min_count=1)

    def _catch_weight_g(self) -> float:
        both = pd.DataFrame({"t": self._catch_t(), "millions": self._catch}).astype(float)
        recent = both[(both > 0).all(axis=1)].sort_index().tail(self._recent_years)
        return float(recent["t"].sum() / recent["millions"].sum()) if len(recent) else np.nan

    def named_catches(self) -> dict[str, float]:
        """The last catch, and any TAC if it can be put in the advice's unit."""
        history = self._assessment.official_catch
        tac_t = history["tac_t"][history["year"] >= self._assessment.year - 1].astype(float).tail(1)
        caught = self._catch.dropna()
        last = caught.iloc[-1] * self._scale
        if self._is_csa and not self.is_in_numbers:
            last = self._catch_t().dropna().get(caught.index[-1], last)
        unit_t = self._sampled_g if self.is_in_numbers else 1  # a million shrimp of one gram weigh a tonne
        latest = pd.DataFrame({"catch_t": [last], "tac_t": [tac_t.max() / unit_t]})
        return self._assessment.named_catches_t(latest, unit_t)

    def options(self, chosen: Sequence[float] | None = None) -> np.ndarray:
        if chosen is not None:
            return decisions.checked_catches(chosen)
        named, assessment = self.named_catches(), self._assessment
        usual = decisions.catch_options(assessment.status().value, max(named.values()))
        return decisions.with_named(assessment.settings.advice.catches_t or usual, named)

    def known_catch(self) -> str:
        """A sentence on the catch that comes before the options, if it is known."""
        if not self._known:
            return ""
        if self._is_assumed:
            return self._assessment.data.production.assumption()
        catch = with_unit(number(self._known[0] * self._scale, 2), f" {self.unit}")
        return say(
            "The options follow a catch of {catch} in {year}.", catch=catch, year=self._assessment.year
        )

    def notes(self) -> str:
        """What a reader of the risks must know of this stock's model."""
        sentences = []
        if self.is_in_numbers:
            sentences.append(say("The stock has no weights, so catches are in millions of shrimp."))
        if self._assessment.advice_model == "production":
            sentences.append(
                say("The model has no good or bad years, so the risks are less sure than they look.")
            )
        return joined(sentences)

    def conversion(self) -> str:
        """A sentence on how tonnes become numbers, where they do."""
        if not self._is_csa or (self.is_in_numbers and np.isnan(self._sampled_g)):
            return ""
        if np.isnan(self._sampled_g):
            return say(
                "No catch is known in both tonnes and numbers, so a caught shrimp is assumed to weigh as much as a "
                "recent post-recruit, {weight} g.",
                weight=number(self._scale),
            )
        return say(
            "Tonnes are turned into numbers at {weight} g a shrimp, as in recent catches.",
            weight=number(self._sampled_g),
        )

    def dynamics(self, recent_years: int | None) -> Dynamics:
        motion, basis = self._motion(recent_years)
        return Dynamics(
            survey_year=self._assessment.year,
            start=motion.start,
            advance=lambda state, catch, step: motion.advance(state, catch / self._scale, step),
            biomass_t=lambda state: state[-1],
            known_catch_t=(1 - self._before_survey) * self._known[0] * self._scale if self._known else None,
            before_survey=self._before_survey,
            basis=basis,
        )

    def _motion(self, recent_years: int | None) -> tuple[Motion, str]:
        assessment = self._assessment
        fit, settings, data = assessment.fit(), assessment.settings, assessment.data
        if self._is_csa:
            recent = recent_years or 0
            motion = csa_motion(fit, fit.samples, data.catch_survey, settings.model, settings.seed, recent)
            return motion, self._csa_basis(recent)
        if fit.model == "production":
            basis = say("The stock follows its production curve exactly.")
            if recent_years:
                basis = say(
                    "A model without process error has only one productivity, so the two views are the same."
                )
            return production_motion(fit, fit.samples, settings.seed), basis
        whole = cached(fit_state_space, data.production, settings.production)
        shift, sentence = productivity_shift(
            whole, fit.samples, data.production.catch_to_next_survey, recent_years
        )
        return production_motion(whole, fit.samples, settings.seed, shift), sentence

    def _csa_basis(self, recent: int) -> str:
        series = self._assessment.series
        recruits = series("recruits").iloc[-recent:]
        values = {
            "years": f"{recruits['year'].min()}–{recruits['year'].max()}",
            "mean": estimate(recruits["estimate"].mean()),
        }
        if self.is_in_numbers:
            drawn = say("recruitment is drawn from {years}, when recruits averaged {mean} million", **values)
        else:
            drawn = say(
                "recruitment and mean weights are drawn from {years}, when recruits averaged {mean} million",
                **values,
            )
        if not recent:
            return say("At average productivity, {assumption}.", assumption=drawn)
        if self._assessment.settings.model.process_error:
            errors = (series("f_harvest")["estimate"] - series("f")["estimate"]).tail(recent)
            basis = say(
                "At recent productivity, {assumption}, and survival departs from the model by {change} a year.",
                assumption=drawn,
                change=signed_percent(np.expm1(errors.mean())),
            )
        else:
            basis = say("At recent productivity, {assumption}.", assumption=drawn)
        return joined(
            [
                basis,
                say("In both, recruitment falls in proportion once the stock is below its lowest estimate."),
            ]
        )


def in_millions(table: pd.DataFrame) -> pd.DataFrame:
    """The shared tables name their columns for tonnes."""

    def renamed(name: str) -> str:
        return re.sub("_t$", "_millions", name.replace("biomass", "abundance"))

    headings = {renamed(name): heading for name, heading in table.attrs.get("headings", {}).items()}
    return headed(table.rename(columns=renamed), **headings)


class OutlookInNumbers(Outlook):
    """For a stock without weights, so that no result file calls millions tonnes."""

    def risks(self, levels: Sequence[float] | None = None) -> Analysis:
        found = super().risks(levels)
        return replace(found, table=in_millions(found.table))

    def projections(
        self, years: int | None = None, rates: Sequence[float] | None = None, *, of: Paths | None = None
    ) -> Projections:
        found = super().projections(years, rates, of=of)
        return replace(found, table=in_millions(found.table))

    def decisions(self, catches_t: Sequence[float] | None = None, *, of: Decisions | None = None) -> Analysis:
        found = super().decisions(catches_t, of=of)
        return replace(found, table=in_millions(found.table))

    def rebuilding(self, aim: float | None = None, by_year: int | None = None) -> Rebuilding:
        found = super().rebuilding(aim, by_year)
        return replace(found, table=in_millions(found.table), by_year=in_millions(found.by_year))
