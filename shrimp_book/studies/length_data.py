"""What follows from the survey's numbers at length: modes, ages and the growth curve."""

from functools import cached_property, partial

import numpy as np
import pandas as pd

from shrimp.errors import InputError, Problem, refuse
from shrimp.frames import row_problems
from shrimp.survey import growth, modes
from shrimp_book.cache import cached, recall
from shrimp_book.stock.record import Stock
from shrimp_book.studies.sample_data import SampleData


class LengthData:
    """``numbers`` has year, stage, carapace_mm (class midpoints) and ``estimate`` in millions."""

    def __init__(self, stock: Stock, numbers: pd.DataFrame, samples: SampleData) -> None:
        self.stock, self.numbers, self.samples = stock, numbers, samples
        self._file = stock.file_names.get("survey_lengths") or stock.file_names["survey_samples"]
        self._is_recruit = numbers["carapace_mm"] <= stock.settings.biology.recruit_max_mm

    @cached_property
    def _mixtures(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        larger = self.numbers[~self._is_recruit]
        totals = larger.groupby(["year", "carapace_mm"], as_index=False)["estimate"].sum()
        width_mm = float(np.diff(np.unique(self.numbers["carapace_mm"])).min(initial=np.inf))
        given = totals, width_mm, self.stock.settings.modes
        return recall(modes.find_modes, (*given, partial(cached, modes.fit_mixture)), given)

    @property
    def fitted_lengths(self) -> pd.DataFrame:
        return self._mixtures[1]

    @cached_property
    def modes(self) -> pd.DataFrame:
        """Each year's modes with their ages."""
        found, overrides = self._mixtures[0], self.stock.tables.get("modal_ages")
        if found.empty:
            cause = "no year has enough length classes above the recruits to find modes in"
            remedy = "check biology.recruit_max_mm, or lower modes.counts"
            raise InputError(Problem(self._file, cause, remedy))
        if overrides is not None:
            counts = overrides["year"].map(found.groupby("year").size()).fillna(0)
            cause = "that year has no mode {}"
            absent = overrides["mode"][overrides["mode"] > counts]
            file = self.stock.file_names["modal_ages"]
            refuse(row_problems(file, absent, "mode", cause.format, "see results/modes.csv"))
        return found.assign(age=modes.assign_ages(found, self.stock.settings.modes.first_age, overrides))

    @cached_property
    def males_per_female(self) -> pd.Series:
        larger = self.numbers[~self._is_recruit]
        return modes.males_per_female(self.modes, larger, self.fitted_lengths, self.stock.settings.modes)

    @cached_property
    def curve_modes(self) -> pd.DataFrame:
        """The modes that the curve is fitted to: all with an age but each year's oldest, which pools older ages."""
        aged = self.modes.dropna(subset="age")
        return aged[aged["age"] < aged.groupby("year")["age"].transform("max")]

    @cached_property
    def curve(self) -> growth.GrowthCurve:
        if given := self.stock.settings.biology.von_bertalanffy:
            return growth.GrowthCurve(given.asymptotic_mm, given.k, given.t0)
        aged = self.curve_modes
        if aged["age"].nunique() < 3:
            cause = "the modes have fewer than three ages, too few for a growth curve"
            raise InputError(Problem(self._file, cause, "set biology.von_bertalanffy, or add growth.csv"))
        columns = (aged[name].to_numpy() for name in ("age", "mean_mm", "share"))
        return cached(growth.fit_growth_curve, *columns, self.longest_mm)

    @cached_property
    def longest_mm(self) -> float:
        """Of all years together, without the recruits, whose numbers depend on the gear."""
        return growth.longest_mm(self.numbers[~self._is_recruit])

    @cached_property
    def recruit_biomass_t(self) -> pd.DataFrame:
        """A year with lengths but no recruits has zero."""
        tonnes = self.samples.general_relation.tonnes(self.numbers["estimate"], self.numbers["carapace_mm"])
        recruits_t = tonnes.where(self._is_recruit, 0)
        return recruits_t.groupby(self.numbers["year"]).sum().reset_index(name="estimate")

    @cached_property
    def growth(self) -> pd.DataFrame:
        return growth.by_year(self.numbers, self._is_recruit, self.curve, self.samples.general_relation)
