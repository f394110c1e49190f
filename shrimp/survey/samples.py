"""Raise the shrimp that were measured to the tows that they came from."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from shrimp.errors import InputError, Problem
from shrimp.survey import length_weight
from shrimp.survey.growth import GrowthCurve
from shrimp.survey.length_weight import LengthWeightFit, weight_g
from shrimp.survey.modes import length_class
from shrimp.survey.settings import SPAWNING_STAGES, BellyBag, Biology
from shrimp.survey.swept_area import swept_km2, with_density


class Samples:
    """``tables`` has ``tows``, and any ``survey_samples`` and ``belly_bag``. Errors call the samples ``file``.

    Per-tow results are indexed like ``tows``. Sample rows carry their tow's position as ``tow_row``.
    """

    def __init__(
        self, tables: Mapping[str, pd.DataFrame], biology: Biology, bag: BellyBag, file: str
    ) -> None:
        self.tables, self.biology, self.bag, self.file = tables, biology, bag, file

    @cached_property
    def tows(self) -> pd.DataFrame:
        return with_density(self.tables["tows"].reset_index(drop=True))

    def _with_tow_rows(self, name: str) -> pd.DataFrame:
        table = self.tables[name]
        tows = pd.MultiIndex.from_frame(self.tows[["year", "tow"]])
        tow_row = tows.get_indexer(pd.MultiIndex.from_frame(table[["year", "tow"]]))
        return table.drop(columns="tow").assign(tow_row=tow_row, weight_g=table.get("weight_g", np.nan))

    @cached_property
    def shrimp(self) -> pd.DataFrame:
        return self._with_tow_rows("survey_samples")

    @cached_property
    def _statistics(self) -> pd.DataFrame:
        none = pd.DataFrame({"tow_row": [], "carapace_mm": [], "weight_g": []})
        return length_weight.tow_statistics(self.shrimp if "survey_samples" in self.tables else none)

    @cached_property
    def general_relation(self) -> LengthWeightFit:
        """For where there is no local fit: the one in the settings, or else that of all weighed shrimp."""
        if given := self.biology.length_weight:
            return LengthWeightFit(intercept=np.log(given.a), b=given.b)
        if pooled := length_weight.fit_length_weight(self._statistics, spatial=False):
            return pooled
        cause = f"fewer than {length_weight.MIN_WEIGHED} shrimp of different lengths were weighed"
        raise InputError(Problem(self.file, cause, "set biology.length_weight", None, "weight_g"))

    @cached_property
    def _fitted(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        return length_weight.tow_relations(self.tows, self._statistics, self.general_relation)

    @property
    def length_weight_fits(self) -> pd.DataFrame:
        return self._fitted[1]

    def _weight_g(self, rows: pd.DataFrame, length_mm: np.ndarray | pd.Series, when: str = "") -> np.ndarray:
        """Main-trawl weights at each row's tow, this year or (``when="next_"``) next."""
        log_a, b = self._fitted[0][[f"{when}log_a", f"{when}b"]].to_numpy()[rows["tow_row"]].T
        return weight_g(length_mm, log_a, b)

    def _by_tow(self, rows: pd.DataFrame, values: np.ndarray | pd.Series) -> pd.Series:
        """Sums by tow, blank for a tow without rows."""
        sums = pd.Series(np.asarray(values, float)).groupby(rows["tow_row"].to_numpy()).sum()
        return sums.reindex(self.tows.index)

    def weight_residuals(self) -> pd.DataFrame:
        """Standardised residuals of log weight, for the shrimp that were weighed."""
        rows = self.shrimp.dropna(subset="weight_g")
        sd = self._fitted[0]["residual_sd"].to_numpy()[rows["tow_row"]]
        residual = np.log(rows["weight_g"] / self._weight_g(rows, rows["carapace_mm"])) + sd**2 / 2
        standardised = residual / np.where(sd > 0, sd, np.nan)
        return rows[["carapace_mm", "weight_g"]].assign(residual=standardised).dropna()

    @cached_property
    def shrimp_g(self) -> pd.Series:
        """Each shrimp's weight: as weighed, or from its length."""
        predicted = pd.Series(self._weight_g(self.shrimp, self.shrimp["carapace_mm"]), self.shrimp.index)
        return self.shrimp["weight_g"].fillna(predicted)

    def _raised(self, amounts: pd.DataFrame) -> pd.DataFrame:
        """From amounts in each tow's sample to amounts per km2, for the tows of years that have samples.

        A tow without a sample has the composition of its stratum's catch, or failing that its year's.
        """
        tows = self.tows[self.tows["year"].isin(self.shrimp["year"].unique())]
        sample_kg = self._by_tow(self.shrimp, self.shrimp_g).loc[tows.index] / 1000
        per_kg = amounts.reindex(tows.index).div(sample_kg, axis=0)
        weight = tows["biomass_kg_km2"].where(sample_kg.notna())
        weighted = per_kg.mul(weight, axis=0)
        for keys in ([tows["year"], tows["stratum"]], [tows["year"]]):
            totals = weighted.groupby(keys).transform("sum")
            typical = totals.div(weight.groupby(keys).transform("sum"), axis=0)
            per_kg = per_kg.fillna(typical)
        return per_kg.mul(tows["biomass_kg_km2"], axis=0)

    def density_of(self, amounts: pd.Series) -> pd.Series:
        """Per km2 at each tow, from an amount for each shrimp measured."""
        by_tow = self._by_tow(self.shrimp, amounts).to_frame("amount")
        return self._raised(by_tow)["amount"].reindex(self.tows.index)

    @cached_property
    def ssb_density(self) -> pd.Series:
        return self.density_of(self.shrimp_g / 1000 * self.shrimp["stage"].isin(SPAWNING_STAGES))

    def fishable_density(self) -> pd.Series:
        """kg/km2 of shrimp over the fishable length, blank in years without samples.

        Males rise off the bottom at night, so their weight in night tows is raised.
        """
        shortest_mm, night_factor = self.biology.fishable_min_mm, self.biology.night_male_factor
        if shortest_mm is None and night_factor == 1:
            return self.tows["biomass_kg_km2"]
        kg = self.shrimp_g / 1000 * (self.shrimp["carapace_mm"] > (shortest_mm or 0))
        is_male = self.shrimp["stage"] == "male"
        male_factor = np.where(self.tows.reindex(columns=["light"])["light"] == "night", night_factor, 1)
        return self.density_of(kg * ~is_male) + self.density_of(kg * is_male) * male_factor

    def egg_density(self, intercept: float, slope: float) -> pd.Series:
        """Eggs per km2, where log10 of a female's eggs is a line in log10 of her length. Transitionals carry none."""
        is_female = self.shrimp["stage"].isin(set(SPAWNING_STAGES) - {"transitional"})
        return self.density_of(10**intercept * self.shrimp["carapace_mm"] ** slope * is_female)

    def millions_at_length(self, class_mm: float) -> pd.DataFrame:
        """Per km2 at each tow, with a column for each stage and length class."""
        classes = length_class(self.shrimp["carapace_mm"], class_mm)
        counts = self.shrimp.groupby(["tow_row", "stage", classes]).size().unstack([1, 2], fill_value=0)
        return self._raised(counts.sort_index(axis=1)).dropna() / 1e6

    @cached_property
    def belly_bag(self) -> pd.DataFrame:
        """Rows of the trusted years, with ``caught``, ``is_recruit``, and grams by the model and as used."""
        rows = self._with_tow_rows("belly_bag")
        rows = rows[rows["year"] >= (self.bag.first_year or 0)]
        is_recruit = rows["carapace_mm"] <= self.biology.recruit_max_mm
        modelled = pd.Series(self._weight_g(rows, rows["carapace_mm"]), rows.index)
        weighed = self.tows.join(length_weight.tow_statistics(rows[is_recruit]), how="inner")
        own_fit = pd.Series(False, rows.index)
        for stratum, of_stratum in weighed.groupby("stratum"):
            if fit := length_weight.fit_length_weight(of_stratum):
                here = is_recruit & (self.tows["stratum"].to_numpy()[rows["tow_row"]] == stratum)
                log_a = fit.log_a(self.tows)[rows["tow_row"][here]]
                modelled[here], own_fit[here] = weight_g(rows["carapace_mm"][here], log_a, fit.b), True
        caught = rows["measured"] * rows["raising_factor"]
        return rows.assign(
            caught=caught,
            is_recruit=is_recruit,
            modelled_g=modelled,
            grams=rows["weight_g"].fillna(modelled),
            own_fit=own_fit,
        )

    def _belly_bag_density(self, grams: pd.Series) -> pd.Series:
        swept = swept_km2(self.tows["distance_nm"], self.bag.width_m)
        return self._by_tow(self.belly_bag, grams) / 1000 / swept

    @cached_property
    def recruit_density(self) -> pd.Series:
        rows = self.belly_bag
        density = self._belly_bag_density(rows["caught"] * rows["grams"] * rows["is_recruit"])
        if self.bag.tow_without_rows == "empty":
            return density.fillna(0).where(self.tows["year"].isin(rows["year"].unique()))
        return density

    def gear_comparison(self) -> pd.DataFrame:
        """Densities of shrimp above recruit size in the belly bag and the main trawl, for tows with both.

        The main trawl's is corrected for selectivity: it keeps its numbers but takes the bag's lengths.
        """
        rows = self.belly_bag
        larger = rows["caught"].where(~rows["is_recruit"], 0)
        mean_g = self._by_tow(rows, larger * rows["modelled_g"]) / self._by_tow(rows, larger)
        main = self.shrimp["carapace_mm"] > self.biology.recruit_max_mm
        per_gram = self._by_tow(self.shrimp, main) / self._by_tow(self.shrimp, self.shrimp_g)
        table = self.tows[["year", "stratum"]].assign(
            belly_bag_kg_km2=self._belly_bag_density(larger * rows["grams"]),
            main_trawl_kg_km2=self.tows["biomass_kg_km2"] * per_gram * mean_g,
        )
        return table[(table["belly_bag_kg_km2"] > 0) & (table["main_trawl_kg_km2"] > 0)]

    def growth_by_tow(self, curve: GrowthCurve) -> pd.DataFrame:
        """``g`` and ``g_recruits``: the modelled weight of each tow's shrimp a year on, over their weight now."""

        def rate(rows: pd.DataFrame, numbers: pd.Series | float, now_g: np.ndarray | pd.Series) -> pd.Series:
            later_g = self._weight_g(rows, curve.a_year_later(rows["carapace_mm"].to_numpy()), "next_")
            return self._by_tow(rows, numbers * later_g) / self._by_tow(rows, numbers * now_g)

        table = self.tows[["year", "tow", "stratum", "biomass_kg_km2"]]
        table = table.assign(g_recruits=np.nan, recruits_kg_km2=np.nan)
        is_recruit = self.shrimp["carapace_mm"] <= self.biology.recruit_max_mm
        larger, small = self.shrimp[~is_recruit], self.shrimp[is_recruit]
        table["g"] = rate(larger, 1.0, self._weight_g(larger, larger["carapace_mm"]))
        if "belly_bag" in self.tables:
            recruits = self.belly_bag[self.belly_bag["is_recruit"]]
            table["g_recruits"] = rate(recruits, recruits["caught"], recruits["modelled_g"])
            table["recruits_kg_km2"] = self.recruit_density
        elif "recruits_kg_km2" in self.tows:  # the main trawl's few recruits are all there is to go on
            table["g_recruits"] = rate(small, 1.0, self._weight_g(small, small["carapace_mm"]))
            table["recruits_kg_km2"] = self.tows["recruits_kg_km2"]
        return table
