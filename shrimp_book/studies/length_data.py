"""What follows from the survey's numbers at length: modes, ages and the growth curve."""

from functools import cached_property, partial

import numpy as np
import pandas as pd

from shrimp.errors import InputError, Problem
from shrimp.frames import row_problems
from shrimp.survey import growth, modes
from shrimp.survey.settings import SPAWNING_STAGES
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
        totals = (
            self.numbers[~self._is_recruit].groupby(["year", "carapace_mm"], as_index=False)["estimate"].sum()
        )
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
            raise InputError(
                Problem(self._file, cause, "check biology.recruit_max_mm, or lower modes.counts")
            )
        if overrides is not None:
            counts = overrides["year"].map(found.groupby("year").size()).fillna(0)
            cause = "that year has no mode {}"
            absent = overrides["mode"][overrides["mode"] > counts]
            if problems := row_problems(
                self.stock.file_names["modal_ages"], absent, "mode", cause.format, "see results/modes.csv"
            ):
                raise InputError(*problems)
        return found.assign(age=modes.assign_ages(found, self.stock.settings.modes.first_age, overrides))

    @cached_property
    def males_per_female(self) -> pd.Series:
        """Males of the maturing age or more, over all spawners. The modes say how many of a length are that old."""
        settings, ratios = self.stock.settings.modes, {}
        for year, found in self.modes.dropna(subset="age").groupby("year"):
            numbers = self.numbers[(self.numbers["year"] == year) & ~self._is_recruit]
            lengths = self.fitted_lengths.query(f"year == {year}")["carapace_mm"].to_numpy()
            width_mm = lengths[1] - lengths[0]
            by_mode = modes.class_shares(found["mean_mm"].to_numpy(), lengths - width_mm / 2, settings)
            by_mode = by_mode * found["share"].to_numpy()[:, None]
            by_mode[-1] += 1e-12 * (
                lengths > found["mean_mm"].iloc[-1]
            )  # beyond all modes, a shrimp is of the oldest
            old = by_mode[found["age"] >= settings.maturing_age].sum(axis=0) / np.maximum(
                by_mode.sum(axis=0), 1e-300
            )
            males = numbers[numbers["stage"] == "male"]
            if (females := numbers.loc[numbers["stage"].isin(SPAWNING_STAGES), "estimate"].sum()) > 0:
                ratios[year] = males["estimate"] @ np.interp(males["carapace_mm"], lengths, old) / females
        return pd.Series(ratios, dtype=float)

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
        """Millions times grams is tonnes. A year with lengths but no recruits has zero."""
        tonnes = self._tonnes(self.numbers["carapace_mm"].to_numpy()).where(self._is_recruit, 0)
        return tonnes.groupby(self.numbers["year"]).sum().reset_index(name="estimate")

    @cached_property
    def growth(self) -> pd.DataFrame:
        """Each year's weight a year on over its weight now, with one relation of weight to length."""
        lengths = self.numbers["carapace_mm"].to_numpy()
        cells = [self.numbers["year"], np.where(self._is_recruit, "g_recruits", "g")]
        now, later = (
            self._tonnes(mm).groupby(cells).sum() for mm in (lengths, self.curve.a_year_later(lengths))
        )
        return (later / now).unstack().reindex(columns=["g", "g_recruits"]).reset_index()

    def _tonnes(self, lengths_mm: np.ndarray) -> pd.Series:
        relation = self.samples.general_relation
        log_a = relation.intercept + relation.residual_sd**2 / 2
        return self.numbers["estimate"] * growth.weight_g(lengths_mm, log_a, relation.b)
