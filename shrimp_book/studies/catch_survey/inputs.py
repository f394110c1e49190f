"""The inputs of a catch-survey stock: as supplied, or from landings, lengths and paired tows."""

from copy import copy
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from shrimp.catch_survey import index_kinds, numbers
from shrimp.catch_survey.lengths import TOW_KEY
from shrimp.catch_survey.main_survey import MainSurvey
from shrimp.errors import InputError, Problem, Unavailable, choose_from
from shrimp.frames import row_problems
from shrimp.language import english
from shrimp.production.inputs import ProductionInputs
from shrimp.survey.growth import GrowthCurve
from shrimp.survey.swept_area import stratified_mean
from shrimp_book.stock.catch_survey.folder import CatchSurveySettings
from shrimp_book.stock.record import Stock

MIN_YEARS = 6
_AS_INDICES = {
    "biomass_t": "value",
    "biomass_cv": "cv",
    "biomass_lower_t": "lower",
    "biomass_upper_t": "upper",
}
_USUAL_HARVEST = (0.02, 1.0)
english("Survey")  # the default name of an index, which is shown through ``own_words`` like any other


class CatchSurveyData:
    """Raises InputError if the tables cannot give what ``models`` need. What the folder does not hold is empty."""

    def __init__(self, stock: Stock, settings: CatchSurveySettings, models: list[str]) -> None:
        self.stock, self.settings, self.files = stock, settings, stock.file_names
        self.survey = self._survey() if stock.has("survey_catches") else pd.DataFrame()
        self.landings = self._landings() if stock.has("monthly_landings") else pd.DataFrame()
        self.catch_survey = self._catch_survey() if "csa" in models else pd.DataFrame()
        self.indices = self._indices() if "production" in models else pd.DataFrame()
        self.declared = self._declared() if "production" in models else ()
        self.catch_t = self._catch_t() if "production" in models else pd.Series()
        self.guessed = self._guessed() if "production" in models else ()
        self.swept_area = self.declared or self.guessed
        self.life_history = self._life_history() if stock.has("life_history") else pd.DataFrame()

    def _require(self, met: object, file: str, what: str) -> None:
        if not met:
            cause = f"the indices cannot be computed without {what}"
            raise InputError(Problem(file, cause, "add it, or supply catch_survey.csv"))

    def _landings(self) -> pd.DataFrame:
        file = self.files["monthly_landings"]
        try:
            table = numbers.catch_in_numbers(self.stock.tables["monthly_landings"])
        except Unavailable as reason:
            raise InputError(Problem(file, str(reason), "add some", None, "mean_weight_g")) from None
        unweighed = table["year"][table["catch_millions"].isna()]
        cause = "the other samples say nothing of the mean weight in {}"
        remedy = "give one for its year and its state"
        if problems := row_problems(file, unweighed, "mean_weight_g", cause.format, remedy):
            raise InputError(*problems)
        return table

    @cached_property
    def retention(self) -> pd.DataFrame:
        return numbers.retention(self.stock.tables["paired_tows"], self.settings.inputs.selectivity_mm)

    @cached_property
    def selectivity(self) -> tuple[float, float]:
        if given := self.settings.inputs.selectivity:
            return given
        self._require(self.stock.has("paired_tows"), "paired_tows.csv", "this table or inputs.selectivity")
        try:
            return numbers.fit_selectivity(self.retention)
        except Unavailable as reason:
            raise InputError(
                Problem(
                    self.files["paired_tows"], str(reason), "check the two columns, or set inputs.selectivity"
                )
            ) from None

    def _survey(self) -> pd.DataFrame:
        """By year: both stratified means of all shrimp, the two indices, and with a length-weight relation their
        weights.
        """
        biology, areas = self.settings.biology, self.stock.areas_km2
        rows = self.stock.tables["survey_catches"]
        self._require(areas, "strata.csv", "this table")
        self._require(biology.von_bertalanffy, "stock.yml", "biology.von_bertalanffy")
        unmeasured = rows["number"][rows["carapace_mm"].isna() & (rows["number"] > 0)]
        if problems := row_problems(
            self.files["survey_catches"],
            unmeasured,
            "carapace_mm",
            "{:g} shrimp have no length".format,
            "give it",
        ):
            raise InputError(*problems)
        growth = GrowthCurve(**dict(biology.von_bertalanffy or {}))
        length_mm = rows["carapace_mm"].fillna(1).to_numpy()  # only empty tows have no length
        counts = {
            name: share * rows["number"]
            for name, share in numbers.recruitment_shares(length_mm, self.selectivity, growth).items()
        }
        if relation := biology.length_weight:
            counts |= {
                f"{name}_g": count * relation.a * length_mm**relation.b for name, count in counts.items()
            }
        tows = (
            rows[TOW_KEY].assign(arithmetic=rows["number"], **counts).groupby(TOW_KEY, as_index=False).sum()
        )
        design = (areas, self.settings.survey.min_coverage)
        means = pd.DataFrame(
            {name: stratified_mean(tows, tows[name], *design) for name in ("arithmetic", *counts)}
        )
        table = means[["arithmetic"]].assign(
            geometric=numbers.geometric_mean(tows, tows["arithmetic"], *design)
        )
        for name in ("recruit", "postrecruit"):
            table[f"{name}_index"] = (
                means[name] * table[self.settings.inputs.survey_mean] / table["arithmetic"]
            )
            if relation:
                table[f"{name}_weight_g"] = means[f"{name}_g"] / means[name]
        return table.reset_index()

    def _catch_survey(self) -> pd.DataFrame:
        """Every year in order, with both indices above zero and a catch in all but the last."""
        if self.stock.has("catch_survey"):
            table, file = self.stock.tables["catch_survey"].sort_values("year"), self.files["catch_survey"]
            catch_file = file
        else:
            self._require(self.stock.has("monthly_landings"), "monthly_landings.csv", "this table")
            table = self.survey.join(self.landings.groupby("year")["catch_millions"].sum(), on="year")
            file, catch_file = self.files["survey_catches"], self.files["monthly_landings"]
        years, problems = table["year"], []
        indices = table[["recruit_index", "postrecruit_index"]]
        if zeros := years[(indices == 0).any(axis=1)].tolist():
            cause = f"an index is zero in {', '.join(map(str, zeros))}, and this analysis fits logarithms"
            remedy = (
                "if the survey caught none, give catch_survey.csv the least index that it could have measured; "
                "leaving the year out would hide a collapse"
            )
            problems.append(Problem(file, cause, remedy))
        surveyed = {*years[indices.notna().all(axis=1)], *zeros}
        if gaps := sorted(set(range(years.min(), self.stock.year + 1)) - surveyed):
            cause = f"it has no index above zero of both groups for {', '.join(map(str, gaps))}"
            remedy = "add them, or keep only an unbroken run of years"
            if surveyed and gaps[0] > max(surveyed):
                remedy = f"add them, or assess the stock as of its last survey, with --year {max(surveyed)}"
            problems.append(Problem(file, cause, remedy))
        if gaps := years[table["catch_millions"].isna() & (years < self.stock.year)].tolist():
            cause = f"it has no catch for {', '.join(map(str, gaps))}"
            problems.append(Problem(catch_file, cause, "add it, with 0 if nothing was caught"))
        if len(table) < MIN_YEARS:
            cause = f"it has {len(table)} years, and the analysis needs {MIN_YEARS}"
            problems.append(Problem(file, cause, "add years, or choose a later one"))
        if ("recruit_weight_g" in table) != ("postrecruit_weight_g" in table):
            columns = "recruit_weight_g and postrecruit_weight_g"
            problems.append(
                Problem(file, "biomass needs the weights of both groups", "add the other", 1, columns)
            )
        if problems:
            raise InputError(*problems)
        return table.reset_index(drop=True)

    def _indices(self) -> pd.DataFrame:
        """For the production model: ``indices``, or else ``index`` as one at the start of the year."""
        if not self.stock.has("indices"):
            return (
                self.stock.tables["index"]
                .rename(columns=_AS_INDICES)
                .assign(index="Survey", timing="start")
                .dropna(subset="value")
            )
        table = self.stock.tables["indices"]
        table = table.assign(timing=table.get("timing", "start"))
        table = table.replace({"timing": {"0": "start", "1": "end"}})
        changed = table["index"][table["timing"] != table.groupby("index")["timing"].transform("first")]
        if problems := row_problems(
            self.files["indices"],
            changed,
            "timing",
            "{} has another timing above".format,
            "give each index one, which is its usual one if the dates vary",
        ):
            raise InputError(*problems)
        return table

    def _declared(self) -> tuple[str, ...]:
        """The indices that the folder says are in tonnes. That of ``index`` always is."""
        names, given = tuple(self.indices["index"].unique()), self.settings.inputs.swept_area
        priors = self.settings.production.priors
        problems = list(priors.unknown_indices(names))
        for name in given or ():
            if name not in names:
                cause = f"'inputs.swept_area' has {name}, which is not an index"
                problems.append(Problem("stock.yml", cause, choose_from(name, names)))
        given = priors.named_indices if given is None else given
        declared = tuple(name for name in names if name in given or not self.stock.has("indices"))
        for name in priors.named_indices:
            if name in names and name not in declared:
                cause = f"'production.priors.catchability' has {name}, which is not swept-area biomass"
                problems.append(
                    Problem("stock.yml", cause, "add it to inputs.swept_area, or remove its prior")
                )
        if problems:
            raise InputError(*problems)
        return declared

    @property
    def is_scale_unsaid(self) -> bool:
        return not self.declared and self.settings.inputs.swept_area is None

    def _guessed(self) -> tuple[str, ...]:
        """Where the folder does not say: those not marked as a rate, of which the catch would be a usual share."""
        return tuple(
            name
            for name, timing in self._timings.items()
            if self.is_scale_unsaid
            and not index_kinds.is_rate(name, timing)
            and _USUAL_HARVEST[0] < self.usual_harvest(name) < _USUAL_HARVEST[1]
        )

    def without_guess(self) -> Self:
        other = copy(self)
        other.swept_area = self.declared
        return other

    @property
    def _timings(self) -> dict[str, str]:
        return dict(zip(self.indices["index"], self.indices["timing"], strict=True))

    def usual_harvest(self, name: str) -> float:
        """The median of the catch over an index, in the years with a catch."""
        rows = self.indices[self.indices["index"] == name]
        shares = rows["year"].map(self.catch_t) / rows["value"]
        return float(shares[shares > 0].median())

    @property
    def production(self) -> ProductionInputs:
        return ProductionInputs.from_tables(self.catch_t, self.indices, self.swept_area, self.survey_time)

    @cached_property
    def survey_time(self) -> float:
        return index_kinds.survey_time(self.indices, self.declared, self.main_survey.names)

    @cached_property
    def main_index(self) -> str:
        """Of those that run to within a year of the latest, the longest."""
        years = self.indices.groupby("index", sort=False)["year"]
        return str(years.size()[years.max() >= years.max().max() - 1].idxmax())

    @cached_property
    def main_survey(self) -> MainSurvey:
        """What fits are held against. No guess at an index's unit enters it."""
        priors = self.settings.production.priors
        catchabilities = {name: priors.catchability_of(name)[0] for name in self.declared}
        return MainSurvey(self.indices, self.main_index, catchabilities)

    def _catch_t(self) -> pd.Series:
        """For the production model, from the first year of ``catch_history``. The last year's may be unknown."""
        catch_t = self.stock.tables["catch_history"].set_index("year")["catch_t"]
        catch_t = catch_t.reindex(range(catch_t.index.min(), self.stock.year + 1))
        if gaps := catch_t.index[:-1][catch_t.iloc[:-1].isna()].tolist():
            cause = f"it has no rows for {', '.join(map(str, gaps))}"
            raise InputError(
                Problem(
                    self.files["catch_history"], cause, "add them, with 0 if nothing was caught", None, "year"
                )
            )
        usable = self.indices[self.indices["year"].isin(catch_t.index[:-1]) & (self.indices["value"] > 0)]
        counts = usable.groupby("index").size().reindex(self.indices["index"].unique(), fill_value=0)
        # A prior gives an index in tonnes its scale, so a new vessel's first survey can be used.
        recent = self.indices[self.indices["year"].isin(catch_t.index) & (self.indices["value"] > 0)]
        counts = counts.mask(
            counts.index.isin(set(recent["index"]) & set(self.declared)), counts.clip(lower=2)
        )
        if counts.max() < MIN_YEARS - 1 or counts.min() < 2:
            cause = (
                f"the production model needs {MIN_YEARS} years of one index within the catch history, and 3 of each "
                "that is not in inputs.swept_area"
            )
            raise InputError(
                Problem(
                    self.files.get("indices", "index.csv"), cause, f"add years, or remove {counts.idxmin()}"
                )
            )
        return catch_t

    def _life_history(self) -> pd.DataFrame:
        table = self.stock.tables["life_history"].sort_values("age")
        if (np.diff(table["age"]) != 1).any():
            raise InputError(
                Problem(self.files["life_history"], "an age is missing", "give every age a row", None, "age")
            )
        return table
