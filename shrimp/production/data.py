"""A stock's catches and indices as tables, with the checks that the production models need of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import pandas as pd

from shrimp.advice.driver import Driver
from shrimp.errors import InputError, Problem, choose_from, refuse
from shrimp.frames import ADD_CATCH, row_problems, spans
from shrimp.language import english
from shrimp.production.indices import MIN_INDEX_YEARS, years_to_fit
from shrimp.production.inputs import ProductionInputs
from shrimp.production.main_survey import MainSurvey, is_rate, survey_time
from shrimp.production.settings import ProductionPriors, Sources

MIN_YEARS = 6
SURVEY = "Survey"  # the index of an ``index`` table
english("Survey")  # it is shown through ``own_words``, like any other name
_AS_INDICES = {
    "biomass_t": "value",
    "biomass_cv": "cv",
    "biomass_lower_t": "lower",
    "biomass_upper_t": "upper",
}
_USUAL_HARVEST = (0.02, 1.0)


@dataclass(frozen=True)
class ProductionData:
    """``indices`` has a ``timing`` in every row. ``catch_t`` is by year, and only the last year's may be blank.

    ``catchabilities`` are those expected of the indices that are said to be in tonnes. The ``guessed`` ones are
    fitted as if they were too.
    """

    indices: pd.DataFrame
    catch_t: pd.Series
    catchabilities: dict[str, float]
    guessed: tuple[str, ...] = ()
    driver: Driver | None = None

    @classmethod
    def checked(
        cls,
        table: pd.DataFrame,
        catch_t: pd.Series,
        year: int,
        swept_area: Sequence[str] | None,
        priors: ProductionPriors,
        sources: Sources,
    ) -> Self:
        """Up to ``year``, from an ``index`` or ``indices`` table that has met its schema. Raises InputError."""
        indices = _with_timing(table, sources)
        declared = _declared(list(indices["index"].unique()), swept_area, priors, sources)
        catch_t = catch_t.reindex(range(catch_t.index.min(), year + 1))
        if gaps := catch_t.index[:-1][catch_t.iloc[:-1].isna()].tolist():
            raise InputError(
                Problem(sources.catch, f"it has no rows for {spans(gaps)}", ADD_CATCH, None, "year")
            )
        _require_years(indices, catch_t.index, declared, sources)
        return cls(indices, catch_t, {name: priors.catchability_of(name)[0] for name in declared})

    @cached_property
    def inputs(self) -> ProductionInputs:
        gone = survey_time(self.indices, self.catchabilities, self.main_survey.names)
        swept_area = [*self.catchabilities] or self.guessed
        inputs = ProductionInputs.from_tables(self.catch_t, self.indices, swept_area, gone)
        return replace(inputs, driver=self.driver)

    @cached_property
    def main_index(self) -> str:
        """Of those that run to within a year of the latest, the longest."""
        years = self.indices.groupby("index", sort=False)["year"]
        return str(years.size()[years.max() >= years.max().max() - 1].idxmax())

    @cached_property
    def main_survey(self) -> MainSurvey:
        """What fits are held against. No guess at an index's unit enters it."""
        return MainSurvey(self.indices, self.main_index, self.catchabilities)

    @property
    def is_survey_in_tonnes(self) -> bool:
        return self.main_index in self.catchabilities

    def usual_harvest(self, name: str) -> float:
        """The median of the catch over an index, in the years with a catch."""
        rows = self.indices[self.indices["index"] == name]
        shares = rows["year"].map(self.catch_t) / rows["value"]
        return float(shares[shares > 0].median())

    def likely_in_tonnes(self) -> tuple[str, ...]:
        """The indices that are not marked as a rate, and of which the catch would be a usual share."""
        timings = dict(zip(self.indices["index"], self.indices["timing"], strict=True))
        return tuple(
            name
            for name, timing in timings.items()
            if not is_rate(name, timing) and _USUAL_HARVEST[0] < self.usual_harvest(name) < _USUAL_HARVEST[1]
        )


def _with_timing(table: pd.DataFrame, sources: Sources) -> pd.DataFrame:
    """An ``index`` table is one index, at the start of the year."""
    if "biomass_t" in table:
        return table.rename(columns=_AS_INDICES).assign(index=SURVEY, timing="start").dropna(subset="value")
    table = table.assign(timing=table.get("timing", "start")).replace({"timing": {"0": "start", "1": "end"}})
    changed = table["index"][table["timing"] != table.groupby("index")["timing"].transform("first")]
    remedy = "give each index one, which is its usual one if the dates vary"
    cause = "{} has another timing above".format
    refuse(row_problems(sources.indices, changed, "timing", cause, remedy))
    return table


def _declared(
    names: list[str], given: Sequence[str] | None, priors: ProductionPriors, sources: Sources
) -> list[str]:
    """The indices that are said to be in tonnes. If none is ``given``, a prior on catchability says so."""
    problems = list(priors.unknown_indices(names, sources))
    for name in given or ():
        if name not in names:
            cause = f"'{sources.swept_area}' has {name}, which is not an index with a value up to this year"
            problems.append(Problem(sources.settings, cause, choose_from(name, names)))
    declared = [name for name in names if name in priors.in_tonnes(given)]
    for name in priors.named_indices:
        if name in names and name not in declared:
            cause = f"'{sources.catchability}' has {name}, which is not swept-area biomass"
            remedy = f"add it to {sources.swept_area}, or remove its prior"
            problems.append(Problem(sources.settings, cause, remedy))
    refuse(problems)
    return declared


def _require_years(indices: pd.DataFrame, years: pd.Index, declared: list[str], sources: Sources) -> None:
    counts = years_to_fit(indices, years.min(), years.max(), declared)
    if not counts.max() >= MIN_YEARS:
        cause = f"the production model needs {MIN_YEARS} years of one index within the catch history"
        remedy = "add years of the index or of the catch, or choose a later year"
        raise InputError(Problem(sources.indices, cause, remedy))
    if counts.min() < MIN_INDEX_YEARS:
        cause = f"{counts.idxmin()} has no value above zero within the catch history"
        remedy = f"check its years and add their catches, or take it out of {sources.swept_area}"
        raise InputError(Problem(sources.indices, cause, remedy))
