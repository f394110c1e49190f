"""From the tables to a value for every patch and year: shrimp, catch and each predictor."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from shrimp.errors import Unavailable
from shrimp.inference.parallel import Run, compute
from shrimp.language import own_words, say, say_for
from shrimp.spatial_production import environment
from shrimp.spatial_production.model import SHRIMP, Panel, weighted_sums
from shrimp.spatial_production.patch_smoother import PatchTows, Smooth, smooth
from shrimp.spatial_production.patches import Patches
from shrimp.spatial_production.settings import ProductionAdvice, ProductionModel
from shrimp.survey.design_index import design_index
from shrimp.survey.settings import Survey

SHRIMP_COLUMN = "biomass_kg_km2"
_EMPTY_SHARE = 0.01  # of the usual catch rate


def short_name(name: str) -> str:
    """A predictor as a check's message gives it, which is close to its name in the settings."""
    known = {
        SHRIMP: say_for("a predictor, without an article", "shrimp"),
        "nao": say_for("a predictor, without an article", "nao"),
        "winter_nao": say_for("a predictor, without an article", "winter_nao"),
        "temperature": say_for("a predictor, without an article", "temperature"),
        "recruitment": say_for("a predictor, without an article", "recruitment"),
    }
    return known.get(name) or own_words(name.replace("_", " "))


@dataclass(eq=False, repr=False)
class PatchData:
    """Yearly tables have a row for every year from the first survey, and a column for each patch, by position.

    A *region* is a management area (a stratum), or "" for the whole stock. Every slow step is made as
    ``run(function, *arguments)``, so that a caller can keep the results.
    """

    tables: Mapping[str, pd.DataFrame]  # by the names of their files, with no row after ``year``
    year: int
    patches: Patches
    tows: pd.DataFrame  # from ``patches.place``, with ``fishable_kg_km2``, which is blank without lengths
    model: ProductionModel
    advice: ProductionAdvice
    survey: Survey
    seed: int
    run: Run = compute
    smooths: dict[str, Smooth] = field(default_factory=dict)  # those made so far, by column of the tows

    @cached_property
    def years(self) -> pd.RangeIndex:
        return pd.RangeIndex(self.tows["year"].min(), self.year + 1, name="year")

    @cached_property
    def regions(self) -> dict[str, np.ndarray]:
        """The patches' areas in the whole stock and, if there are several, in each stratum."""
        table = self.patches.table
        strata = table["stratum"].unique() if table["stratum"].nunique() > 1 else []
        areas_km2 = {name: (table["area_km2"] * (table["stratum"] == name)).to_numpy() for name in strata}
        return {"": table["area_km2"].to_numpy()} | areas_km2

    @cached_property
    def areas_km2(self) -> np.ndarray:
        """The same, as regions by patches."""
        return np.array(list(self.regions.values()))

    def tonnes(self, density: np.ndarray) -> np.ndarray:
        """From a last axis of patches in kg/km2, to one of regions."""
        return weighted_sums(density, self.areas_km2 / 1000)

    def totals_t(self, density: np.ndarray, years: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(self.tonnes(density), years, list(self.regions))

    @cached_property
    def design_index(self) -> pd.DataFrame:
        """Stratified by patch or, if the patches are too thinly towed for most years to have one, by stratum."""
        table = self.patches.table
        for strata in (table["patch"].astype(str), table["stratum"]):
            tows = self.tows.assign(stratum=strata.to_numpy()[self.tows["site"]])
            areas_km2 = {str(name): area for name, area in table["area_km2"].groupby(strata).sum().items()}
            index = design_index(tows, SHRIMP_COLUMN, areas_km2, self.survey, self.seed)
            if index["estimate"].notna().mean() > 0.5:
                break
        return index

    def empty_years(self, region: str) -> tuple[int, ...]:
        """Those whose tows caught next to nothing. The log of such a year is arbitrary, and would swamp any mean."""
        tows = self.tows[self.tows["stratum"] == region] if region else self.tows
        means = tows.groupby("year")[SHRIMP_COLUMN].mean()
        return tuple(means.index[means < _EMPTY_SHARE * means[means > 0].median()].tolist())

    def surveyed(self, column: str) -> pd.DataFrame:
        return self.patches.surveyed(self.tows.dropna(subset=column)).reindex(self.years, fill_value=False)

    def fishable_fraction(self, years: np.ndarray) -> np.ndarray:
        """The stratum's fishable catch over all its catch, in years with samples."""
        sampled = self.tows.dropna(subset="fishable_kg_km2").groupby(["year", "stratum"])
        shares = (sampled["fishable_kg_km2"].sum() / sampled[SHRIMP_COLUMN].sum()).unstack()
        return shares.reindex(index=years, columns=self.patches.table["stratum"]).to_numpy(float)

    def catch_density(self, density: pd.DataFrame) -> pd.DataFrame:
        """kg/km2. Records place the catch and reported totals scale it. A total without records follows biomass."""
        table, tables, first = self.patches.table, self.tables, self.years[0]
        catch_t = np.zeros(density.shape)
        if self.model.catch == "none":
            return pd.DataFrame(catch_t, self.years)
        if "catch_records" in tables:
            records = tables["catch_records"].query(f"year >= {first}")
            np.add.at(catch_t, (records["year"] - first, self.patches.of(records)), records["catch_t"])
        if "reported_catch" in tables:
            biomass_kg = density.to_numpy() * table["area_km2"].to_numpy()
            for row in tables["reported_catch"].query(f"year >= {first}").to_dict("records"):
                t, own = row["year"] - first, np.full(len(table), True)
                if "stratum" in row:
                    own = (table["stratum"] == row["stratum"]).to_numpy()
                pattern = catch_t[t, own] if catch_t[t, own].any() else biomass_kg[t, own]
                catch_t[t, own] = row["catch_t"] * pattern / pattern.sum()
        return pd.DataFrame(catch_t * 1000 / table["area_km2"].to_numpy(), self.years)

    def patch_tows(self, column: str) -> PatchTows:
        if column.endswith("_kg_km2") and not self.tows[column].any():
            raise Unavailable(say("{column} is zero in every tow", column=column))
        return PatchTows.of(self.tows, column, self.patches.laplacian)

    def smooth(self, column: str) -> Smooth:
        if column not in self.smooths:
            tows, draws = self.patch_tows(column), self.advice.draws if column == SHRIMP_COLUMN else 0
            self.smooths[column] = self.run(smooth, column, tows, self.areas_km2, draws, self.seed)
        return self.smooths[column]

    def _field(self, column: str) -> pd.DataFrame:
        """Smoothed values, blank where the patch's stratum was not surveyed."""
        fit = self.smooth(column)
        values = pd.DataFrame(np.exp(fit.eta) if column.endswith("_kg_km2") else fit.eta, fit.years)
        return values.reindex(self.years).where(self.surveyed(column))

    @cached_property
    def predictor_names(self) -> list[str]:
        """Those that the tables can give."""
        tables, columns = self.tables, self.tables["tows"].dropna(axis=1, how="all").columns
        species = [name.removesuffix("_kg_km2") for name in columns if name.endswith("_kg_km2")]
        return [
            *(name for name in species if name not in ("biomass", "recruits")),
            *self.model.groups,
            *(tables["plankton"]["series"].unique() if "plankton" in tables else ()),
            *(["temperature"] if "bottom_temp_c" in columns else ()),
            *(["nao", "winter_nao"] if "nao" in tables else ()),
            *(["recruitment"] if "connectivity" in tables else ()),
        ]

    def is_in_tows(self, name: str) -> bool:
        tows, column = self.tables["tows"], f"{name}_kg_km2"
        return column in tows and bool(tows[column].notna().any())

    def is_predator(self, name: str) -> bool:
        return name in self.model.groups or self.is_in_tows(name)

    def columns_of(self, name: str) -> list[str]:
        """Those of the tows that are smoothed for this predictor alone."""
        if self.is_predator(name):
            return [f"{part}_kg_km2" for part in self.model.groups.get(name, [name])]
        return ["bottom_temp_c"] if name == "temperature" else []

    def predictor(self, name: str) -> pd.DataFrame:
        table = self.patches.table
        if name == SHRIMP:
            return self._field(SHRIMP_COLUMN)
        if self.is_predator(name):
            return pd.DataFrame(sum(self._field(column) for column in self.columns_of(name)))
        if name == "temperature":  # by stratum, since its pattern within one is the patch intercepts'
            return self._field("bottom_temp_c").T.groupby(table["stratum"]).transform("mean").T
        if name == "recruitment":
            drift = self.tables["connectivity"].set_index(["from_patch", "to_patch"])["fraction"].unstack()
            fractions = drift.reindex(index=table["patch"], columns=table["patch"]).fillna(0).to_numpy()
            return environment.recruitment_index(self.predictor(SHRIMP), fractions, self.areas_km2[0])
        yearly = self.yearly_predictor(name).reindex(self.years)
        return pd.DataFrame(np.outer(yearly, np.ones(len(table))), self.years)

    def yearly_predictor(self, name: str) -> pd.Series:
        if name in ("nao", "winter_nao"):
            return environment.nao_index(self.tables["nao"], name == "winter_nao")
        rows = self.tables["plankton"][self.tables["plankton"]["series"] == name]
        return environment.plankton_anomaly(rows, self.model.plankton_reference_years)

    def area_means(self, name: str) -> pd.DataFrame:
        """Of a predictor, as years by regions."""
        weights = self.areas_km2 / self.areas_km2.sum(axis=1, keepdims=True)
        means = weighted_sums(self.predictor(name).to_numpy(), weights)
        return pd.DataFrame(means, self.years, list(self.regions))

    def panel(self) -> Panel:
        """Of shrimp and their catch, with no predictor."""
        years, density = np.arange(self.years[0], self.year + 2), self.predictor(SHRIMP)
        shrimp = np.where(np.isin(years, self.empty_years(""))[:, None], np.nan, density.reindex(years))
        catch = self.catch_density(density).reindex(years).to_numpy()
        return Panel(years, {SHRIMP: shrimp}, catch, self.patches.laplacian)

    def with_predictors(self, panel: Panel, names: list[str]) -> Panel:
        new = [name for name in names if name not in panel.values]
        return panel.changed(**{name: self.predictor(name).reindex(panel.years).to_numpy() for name in new})
