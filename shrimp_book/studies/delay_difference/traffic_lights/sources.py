"""Each indicator from a stock's tables. A method raises Unavailable, naming the table, if the folder lacks it."""

from functools import cached_property

import pandas as pd

from shrimp.delay_difference.traffic_lights import catch_rates, surveys
from shrimp.delay_difference.traffic_lights.settings import TrafficLights
from shrimp.errors import Unavailable
from shrimp.language import say
from shrimp.survey.privacy import withhold
from shrimp_book.cache import cached
from shrimp_book.studies.delay_difference.inputs import SurveyData

_FROM_SSB = ("ssb_t", "female_exploitation")


class Sources:
    """``estimates`` are the model's series, or None if its fit failed."""

    def __init__(self, data: SurveyData, options: TrafficLights, estimates: pd.DataFrame | None) -> None:
        self.data, self.stock, self.options, self.estimates = data, data.stock, options, estimates
        self.min_coverage = self.stock.settings.survey.min_coverage
        self.minimum = self.stock.settings.confidentiality.min_licences

    def table(self, name: str, *columns: str) -> pd.DataFrame:
        for column in columns:
            if not self.stock.has(name, column):
                raise Unavailable(say("{column} in {file}", column=column, file=f"{name}.csv"))
        if not self.stock.has(name):
            raise Unavailable(f"{name}.csv")
        return self.stock.tables[name]

    def own(self, name: str) -> pd.Series:
        return self.table(f"indicators/{name}").set_index("year")["value"].sort_index()

    def measured(self, quantity: str) -> pd.Series:
        """A series of the model. SSB from an assumed fraction would only repeat the biomass, and is left out."""
        if self.estimates is None:
            raise Unavailable(say("a fit that passes its checks"))
        values = self.estimates[self.estimates["quantity"] == quantity].set_index("year")["estimate"]
        if quantity in _FROM_SSB:
            return values[values.index.isin(self.data.measured_ssb_fractions.index)]
        return values

    def model(self, quantity: str) -> pd.Series | pd.DataFrame:
        values = self.measured(quantity)
        if quantity in _FROM_SSB and self.data.ssb_fractions.empty:
            raise Unavailable(say("ssb_fraction.csv or survey_samples.csv"))
        if quantity == "female_exploitation":
            self._require_catch_lengths()
        is_rate = quantity.endswith("exploitation")
        return self._of_catch(100 * values, sampled=quantity in _FROM_SSB) if is_rate else values

    def index(self, quantity: str) -> pd.Series:
        values = self.data.index_series(quantity).set_index("year")["estimate"]
        if values.empty:
            lack = say("{column} in index.csv, or the samples to compute it from", column=quantity)
            raise Unavailable(lack)
        if quantity == "ssb_t" and not self.stock.has("index", "ssb_t") and self.stock.has("survey_samples"):
            values = values[values.index.isin(self.data.sampled_ssb_log_se.index)]
            if values.empty:
                raise Unavailable(say("a year whose samples cover the survey"))
        return values

    def index_exploitation(self, quantity: str) -> pd.DataFrame:
        catch_t, index = self.data.catch_history.set_index("year")["catch_t"], self.index(quantity)
        share = self.female_share().set_index("year")["estimate"] if quantity == "ssb_t" else 100
        return self._of_catch(share * catch_t / index[index > 0], quantity == "ssb_t")

    def _of_catch(self, values: pd.Series, sampled: bool) -> pd.DataFrame:
        hidden = set(self.data.catch_history.query("withheld")["year"])
        if sampled:
            hidden |= self.data.fishery.withheld_port_years
        return withhold(values, hidden)

    def _logs(self, column: str) -> pd.DataFrame:
        self.table("logbooks", column)
        return self.data.fishery.logbooks

    @cached_property
    def _rates(self) -> pd.DataFrame:
        return catch_rates.trawl_rates(self._logs("hours"))

    def gulf_cpue(self) -> pd.DataFrame:
        return catch_rates.gulf_cpue(self._rates, self.minimum)

    def scotia_cpue(self) -> pd.DataFrame:
        return catch_rates.scotia_cpue(self._rates, self.options, self.minimum)

    def joint_cpue(self) -> pd.DataFrame:
        excluded, privacy = self.options.excluded_vessels, self.stock.settings.confidentiality
        return cached(catch_rates.joint_cpue, self._rates, excluded, privacy)

    def trap_cpue(self) -> pd.DataFrame:
        return catch_rates.trap_cpue(self._logs("traps"), self.options.trap_season_start_month, self.minimum)

    def area(self, cutoff_kg_h: float | None = None) -> pd.DataFrame:
        self.table("logbooks", "latitude")
        cutoff_kg_h = cutoff_kg_h or self.options.area_cutoff_kg_h
        return catch_rates.commercial_area(self._rates, cutoff_kg_h, self.minimum)

    def count(self) -> pd.DataFrame:
        return catch_rates.count(self._logs("count_per_lb"), self.minimum)

    def effort(self) -> pd.DataFrame:
        self.table("logbooks", "hours")
        return self.data.fishery.trawl_hours()

    def survey_cv(self) -> pd.Series:
        self.table("tows")
        return surveys.survey_cv(self.data.representative_tows)

    def at_age(self, age: int) -> pd.Series:
        if not self.data.has_lengths:
            raise Unavailable(say("survey_samples.csv or survey_lengths.csv"))
        return self.data.lengths.modes.query(f"age == {age}").groupby("year")["millions"].sum()

    def transition_size(self) -> pd.Series:
        has_only_lengths = self.stock.has("survey_lengths") and not self.stock.has("survey_samples")
        shrimp = self.table("survey_lengths" if has_only_lengths else "survey_samples")
        return surveys.size_at(surveys.TRANSITION_STAGES, shrimp, "tow", "millions")

    def maximum_size(self) -> pd.Series:
        return surveys.mean_of_samples(self.table("survey_samples"), "tow", "max")

    def _require_catch_lengths(self) -> None:
        if not self.stock.has("catch_lengths") and not self.stock.has("port_samples"):
            raise Unavailable("port_samples.csv")

    def female_share(self) -> pd.DataFrame:
        self._require_catch_lengths()
        return withhold(100 * self.data.maturation["female_share"], self.data.fishery.withheld_port_years)

    def female_size(self) -> pd.DataFrame:
        self._require_catch_lengths()
        sizes = surveys.size_at(surveys.FEMALE_STAGES, self.data.fishery.trawl_shrimp, "sample", "number")
        return withhold(sizes, self.data.fishery.withheld_port_years)

    def bottom_temperature(self) -> pd.Series:
        self.table("tows", "bottom_temp_c")
        return self.data.bottom_temperature_c

    def spring_sst(self) -> pd.Series:
        return surveys.spring_sst(self.table("sst"))

    def predation(self) -> pd.Series:
        if self.stock.has("predators"):
            return self._yearly_predators().sum(axis=1, skipna=False)
        return self.groundfish(["finfish_kg"])

    def specific_predators(self) -> pd.Series:
        if not (names := self.options.specific_predators):
            lack = say("{column} in {file}", column="traffic_lights.specific_predators", file="stock.yml")
            raise Unavailable(lack)
        if self.stock.has("predators") and set(names) <= set(yearly := self._yearly_predators()):
            return yearly[names].mean(axis=1, skipna=False)
        return self.groundfish(names)

    def _yearly_predators(self) -> pd.DataFrame:
        return self.table("predators").pivot(index="year", columns="species", values="mean_kg_per_tow")

    def groundfish(self, columns: list[str]) -> pd.Series:
        tows = self.table("groundfish_tows", *columns)
        areas = self.table("groundfish_strata").set_index("stratum")["area_km2"]
        areas = areas[self.options.groundfish_strata] if self.options.groundfish_strata else areas
        limits = (self.options.groundfish_tow_nm, self.min_coverage)
        return surveys.catch_per_tow(tows, columns, areas.to_dict(), *limits)

    def crab_survey(self, near_strata: bool = False) -> tuple[pd.DataFrame, list[int]]:
        """The tows of the years that covered the ground, and the years that did not."""
        tows = self.table("crab_tows")
        if near_strata:
            tows = surveys.near(tows, list(self.stock.polygons.values()), self.options.bycatch_distance_km)
        thin = surveys.thin_years(tows, self.options.occupancy_cell_km, self.min_coverage)
        return tows[~tows["year"].isin(thin)], thin

    def shrimp_bycatch(self) -> pd.Series:
        return surveys.a_year_later(self.crab_survey(near_strata=True)[0].groupby("year")["shrimp_n"].mean())

    def area_occupied(self) -> pd.Series:
        occupied = surveys.area_occupied(self.crab_survey()[0], self.options.occupancy_cell_km)
        return surveys.a_year_later(occupied)

    def crab_recruits(self) -> pd.Series:
        self.table("crab_tows", "crab_recruits_n")
        return surveys.a_year_later(self.crab_survey()[0].groupby("year")["crab_recruits_n"].mean())
