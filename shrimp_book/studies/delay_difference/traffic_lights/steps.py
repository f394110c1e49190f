"""The Traffic Light Approach for one assessment."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from shrimp.advice import colours
from shrimp.delay_difference.traffic_lights import screening
from shrimp.errors import Unavailable
from shrimp.language import english, own_words, say
from shrimp.settings import overridden
from shrimp.survey.privacy import withhold
from shrimp_book.cache import stored_property
from shrimp_book.studies.delay_difference.traffic_lights.catalogue import (
    CHARACTERISTICS,
    CURRENT,
    INDICATORS,
    Indicator,
)
from shrimp_book.studies.delay_difference.traffic_lights.sources import Sources

if TYPE_CHECKING:
    from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy


_COLUMNS = ["indicator", "label", "characteristic", "year", "estimate", "lower", "upper", "withheld"]
_SCREENED = {
    english("Biomass"): "biomass_t",
    english("SSB"): "ssb_t",
    english("Recruitment"): "recruits_t",
    english("Mortality"): "natural_mortality",
}


class TrafficSteps:
    """``legacy`` chooses the former set. ``changes`` take the place of the stock's settings of the same names."""

    def __init__(self, assessment: DelayDifferenceStudy, legacy: bool = False, **changes: object) -> None:
        self.assessment, self.legacy = assessment, legacy
        self.options = overridden(assessment.settings.traffic_lights, **changes)
        self.fingerprint = f"{assessment.stock.fingerprint} {legacy}"
        if self.options != assessment.settings.traffic_lights:
            self.fingerprint += repr(self.options)
        self.period = self.options.legacy_reference_years if legacy else self.options.reference_years

    @cached_property
    def sources(self) -> Sources:
        assessment, estimates = self.assessment, None
        if assessment.gives_advice:
            estimates = pd.concat(map(assessment.informed_series, assessment.series()["quantity"].unique()))
        return Sources(assessment.data, self.options, estimates)

    @cached_property
    def definitions(self) -> dict[str, Indicator]:
        """In the order shown. A file in ``indicators`` with a built-in indicator's name replaces its computation."""
        if self.legacy:
            wanted = {"legacy"}
        elif self.assessment.gives_advice:
            wanted = {"current"}
        else:
            wanted = {"current", "no model"}
        found = {name: one for name, one in INDICATORS.items() if wanted & set(one.sets)}
        if self.assessment.uses_production and not self.assessment.stock.has("indicators/recruitment"):
            found.pop("recruitment", None)  # that model has no recruits
            found["survey_recruits"] = INDICATORS["survey_recruits"]

        def from_file(name: str) -> Callable[[Sources], pd.Series]:
            return lambda sources: sources.table(f"indicators/{name}").set_index("year")["value"].sort_index()

        for name in found:
            if self.assessment.stock.has(f"indicators/{name}"):
                found[name] = replace(found[name], compute=from_file(name))
        own_indicators = {} if self.legacy else self.assessment.settings.indicators
        for name, own in own_indicators.items():
            high_is_good = own.direction == "high_is_good"
            found[name] = Indicator(own.label, "", own.characteristic, high_is_good, from_file(name), CURRENT)
        return dict(
            sorted(found.items(), key=lambda item: list(CHARACTERISTICS).index(item[1].characteristic))
        )

    def label(self, name: str) -> str:
        """An indicator's, as it is printed. That in ``lights`` stays in English."""
        return own_words(self.definitions[name].label)

    @stored_property
    def _computed(self) -> tuple[pd.DataFrame, dict[str, str]]:
        tables, absent = [], {}
        for name, one in self.definitions.items():
            try:
                values = one.compute(self.sources)
            except Unavailable as reason:
                absent[name] = str(reason)
                continue
            table = values if isinstance(values, pd.DataFrame) else withhold(values, set())
            table = table[table["year"].between(self.assessment.data.years[0], self.assessment.year)]
            if table.empty:
                absent[name] = say("records in the model's years")
                continue
            estimate = table.set_index("year")["estimate"]
            bounds = colours.limits(estimate, self.period)
            scores = (
                colours.range_scores(estimate, one.high_is_good)
                if self.legacy
                else colours.percentile_scores(estimate, self.period, one.high_is_good)
            )
            tables.append(
                table.assign(indicator=name, label=one.label, characteristic=one.characteristic)
                .reindex(columns=_COLUMNS)
                .assign(limit_33=bounds[0], limit_66=bounds[1], score=scores.to_numpy())
                .assign(colour=colours.colours(estimate, bounds, one.high_is_good).array)
            )
        return pd.concat(tables, ignore_index=True), absent

    @cached_property
    def lights(self) -> pd.DataFrame:
        """A row for each indicator and year that has a value or withholds one. ``counted`` rows enter the means.

        The joint CPUE counts only where a fleet's own is missing, since it is made of the same records.
        """
        table = self._computed[0]
        fleets = table[table["indicator"].isin(["gulf_cpue", "scotia_cpue"])].groupby("year")["score"].count()
        return table.assign(
            counted=(table["indicator"] != "joint_cpue") | (table["year"].map(fleets).fillna(0) < 2)
        )

    @property
    def absent(self) -> pd.DataFrame:
        """The indicators that could not be computed, and what each ``lacks``."""
        rows = [(self.label(name), reason) for name, reason in self._computed[1].items()]
        return pd.DataFrame(rows, columns=["label", "lacks"])

    @cached_property
    def means(self) -> pd.DataFrame:
        """By characteristic and year. Only the former set has an ``overall`` mean, which is of all its indicators."""
        means = colours.mean_scores(self.lights, ["characteristic"])
        if not self.legacy:
            return means
        return pd.concat(
            [means, colours.mean_scores(self.lights, []).assign(characteristic="overall")], ignore_index=True
        )

    @stored_property
    def areas(self) -> pd.DataFrame:
        """The commercial area by year under each cut-off."""
        cutoffs = sorted({self.options.area_cutoff_kg_h, *self.options.other_area_cutoffs_kg_h})
        return pd.concat(
            [self.sources.area(cutoff).assign(cutoff_kg_h=cutoff) for cutoff in cutoffs], ignore_index=True
        )

    @stored_property
    def screening(self) -> pd.DataFrame:
        """Indicators made from the model are left out, since they would be set against themselves."""
        stock = {label: self.sources.measured(name) for label, name in _SCREENED.items()}
        indicators = {
            name: rows.set_index("year")["estimate"].dropna()
            for name, rows in self.lights.groupby("indicator", sort=False)
            if not self.definitions[name].from_model
        }
        return screening.screen(indicators, stock, self.options.max_lead_years, self.assessment.settings.seed)
