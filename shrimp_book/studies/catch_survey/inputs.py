"""The inputs of a catch-survey stock: as supplied, or from landings, lengths and paired tows."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from shrimp.catch_survey import numbers
from shrimp.catch_survey.fitting import checked_table
from shrimp.errors import InputError, Problem, Unavailable, refuse
from shrimp.frames import row_problems
from shrimp.production.data import SURVEY, ProductionData
from shrimp.production.settings import IN_STOCK_YML
from shrimp_book.stock.catch_survey.folder import CatchSurveySettings
from shrimp_book.stock.record import Stock
from shrimp_book.studies.yearly_series import driver_of, folder_series


class CatchSurveyData:
    """Raises InputError if the tables cannot give what ``models`` need. What the folder does not hold is empty."""

    def __init__(self, stock: Stock, settings: CatchSurveySettings, models: list[str]) -> None:
        self.stock, self.settings, self.files = stock, settings, stock.file_names
        self.survey = self._survey() if stock.has("survey_catches") else pd.DataFrame()
        self.landings = self._landings() if stock.has("monthly_landings") else pd.DataFrame()
        self.catch_survey = self._catch_survey() if "csa" in models else pd.DataFrame()
        self.indices = self.production.indices if "production" in models else pd.DataFrame(columns=["index"])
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
        refuse(row_problems(file, unweighed, "mean_weight_g", cause.format, remedy))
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
            remedy = "check the two columns, or set inputs.selectivity"
            raise InputError(Problem(self.files["paired_tows"], str(reason), remedy)) from None

    def _survey(self) -> pd.DataFrame:
        settings, rows = self.settings, self.stock.tables["survey_catches"]
        self._require(self.stock.areas_km2, "strata.csv", "this table")
        self._require(settings.biology.von_bertalanffy, "stock.yml", "biology.von_bertalanffy")
        unmeasured = rows["number"][rows["carapace_mm"].isna() & (rows["number"] > 0)]
        cause = "{:g} shrimp have no length".format
        refuse(row_problems(self.files["survey_catches"], unmeasured, "carapace_mm", cause, "give it"))
        design, mean = (self.stock.areas_km2, settings.survey.min_coverage), settings.inputs.survey_mean
        return numbers.survey_indices(rows, self.selectivity, settings.biology, design, mean)

    def _catch_survey(self) -> pd.DataFrame:
        excluded = [year for year in self.settings.exclude_years if year <= self.stock.year]
        if self.stock.has("catch_survey"):
            file = self.files["catch_survey"]
            return checked_table(self.stock.tables["catch_survey"], self.stock.year, file, file, excluded)
        self._require(self.stock.has("monthly_landings"), "monthly_landings.csv", "this table")
        gaps = [year for year in excluded if year > self.survey["year"].min()]
        table = self.survey.set_index("year").reindex([*self.survey["year"], *gaps]).reset_index()
        table = table.join(self.landings.groupby("year")["catch_millions"].sum(), on="year")
        files = self.files["survey_catches"], self.files["monthly_landings"]
        return checked_table(table, self.stock.year, *files, excluded)

    @cached_property
    def production(self) -> ProductionData:
        """From ``indices``, or else from ``index``, which is always in tonnes. It holds no guess."""
        tables, swept_area = self.stock.tables, self.settings.inputs.swept_area
        name = "indices" if "indices" in tables else "index"
        if name == "index":
            swept_area = [SURVEY, *(swept_area or ())]
        sources = IN_STOCK_YML._replace(indices=self.files[name], catch=self.files["catch_history"])
        catch_t = tables["catch_history"].set_index("year")["catch_t"]
        priors = self.settings.production.priors
        data = ProductionData.checked(tables[name], catch_t, self.stock.year, swept_area, priors, sources)
        return replace(
            data, driver=driver_of(self.stock, folder_series(self.stock), data.catch_t.index.to_numpy())
        )

    @property
    def is_scale_unsaid(self) -> bool:
        return not self.production.catchabilities and self.settings.inputs.swept_area is None

    @property
    def has_effort(self) -> bool:
        return all(self.stock.has("monthly_landings", name) for name in ("reported_trips", "reported_t"))

    def _life_history(self) -> pd.DataFrame:
        table = self.stock.tables["life_history"].sort_values("age")
        if (np.diff(table["age"]) != 1).any():
            file = self.files["life_history"]
            raise InputError(Problem(file, "an age is missing", "give every age a row", None, "age"))
        return table
