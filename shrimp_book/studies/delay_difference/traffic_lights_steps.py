"""The Traffic Light Approach for one assessment."""

from dataclasses import replace
from functools import cached_property, partial

import pandas as pd

from shrimp.delay_difference.traffic_lights import Scores, score, screening
from shrimp.errors import Unavailable
from shrimp.language import english, own_words, say
from shrimp.settings import overridden
from shrimp.survey.privacy import withhold
from shrimp_book.cache import cached, stored_property
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy
from shrimp_book.studies.delay_difference.traffic_lights import catalogue
from shrimp_book.studies.delay_difference.traffic_lights.sources import Sources

_COLUMNS = ["indicator", "label", "characteristic", "year", "estimate", "lower", "upper", "withheld"]
_SCREENED = {
    english("Biomass"): "biomass_t",
    english("SSB"): "ssb_t",
    english("Recruitment"): "recruits_t",
    english("Mortality"): "natural_mortality",
}


class TrafficSteps:
    """``legacy`` chooses the former set. ``of`` takes the place of the usual scores, and ``changes`` of settings."""

    def __init__(
        self, study: DelayDifferenceStudy, legacy: bool = False, of: Scores | None = None, **changes: object
    ) -> None:
        self.study, self.legacy, self._given = study, legacy, of
        self.options = overridden(study.settings.traffic_lights, **changes)
        self.years = range(study.data.years[0], study.year + 1)
        self.fingerprint = f"{study.stock.fingerprint} {legacy} {self.options!r}"

    @cached_property
    def sources(self) -> Sources:
        study, estimates = self.study, None
        if study.gives_advice:
            estimates = pd.concat(map(study.informed_series, study.series()["quantity"].unique()))
        return Sources(study.data, self.options, estimates)

    @cached_property
    def _indicators(self) -> dict[str, catalogue.Indicator]:
        """In the order shown. A file in ``indicators`` with a built-in indicator's name replaces its computation."""
        study, order = self.study, list(catalogue.CHARACTERISTICS)
        current = {"current"} if study.gives_advice else {"current", "no model"}
        wanted = {"legacy"} if self.legacy else current
        found = {name: one for name, one in catalogue.INDICATORS.items() if wanted & set(one.sets)}
        if study.uses_production and not study.stock.has("indicators/recruitment"):
            found.pop("recruitment", None)  # that model has no recruits
            found["survey_recruits"] = catalogue.INDICATORS["survey_recruits"]
        for name in found:
            if study.stock.has(f"indicators/{name}"):
                found[name] = replace(found[name], compute=partial(Sources.own, name=name))
        for name, own in ({} if self.legacy else study.settings.indicators).items():
            compute = partial(Sources.own, name=name)
            found[name] = catalogue.Indicator(own.characteristic, own.label, "", own.direction, compute)
        return dict(sorted(found.items(), key=lambda item: order.index(item[1].characteristic)))

    @stored_property
    def _computed(self) -> tuple[pd.DataFrame, dict[str, str]]:
        tables, absent = [], {}
        for name, one in self._indicators.items():
            try:
                values = one.compute(self.sources)
            except Unavailable as reason:
                absent[name] = str(reason)
                continue
            table = values if isinstance(values, pd.DataFrame) else withhold(values, set())
            table = table[table["year"].isin(self.years)]
            if table.empty:
                absent[name] = say("records in the model's years")
                continue
            table = table.assign(indicator=name, label=one.label, characteristic=one.characteristic)
            tables.append(table.reindex(columns=_COLUMNS).assign(unit=one.unit, direction=one.direction))
        return pd.concat(tables, ignore_index=True), absent

    @property
    def values(self) -> pd.DataFrame:
        """A row for each indicator and year that has a value or withholds one."""
        return self._computed[0]

    @cached_property
    def scores(self) -> Scores:
        period = self.options.legacy_reference_years if self.legacy else self.options.reference_years
        return self._given or cached(score, self.values, period, self.legacy)

    @cached_property
    def lights(self) -> pd.DataFrame:
        return self.scores.table.drop(columns=["unit", "direction"])

    @cached_property
    def definitions(self) -> pd.DataFrame:
        """Each indicator's ``label`` in English, ``unit`` and ``direction``."""
        return self.scores.table.groupby("indicator")[["label", "unit", "direction"]].first()

    @property
    def means(self) -> pd.DataFrame:
        return self.scores.means

    @property
    def absent(self) -> pd.DataFrame:
        """The indicators that could not be computed, and what each ``lacks``."""
        rows = [(own_words(self._indicators[name].label), lack) for name, lack in self._computed[1].items()]
        return pd.DataFrame(rows, columns=["label", "lacks"])

    @stored_property
    def areas(self) -> pd.DataFrame:
        """The commercial area by year under each cut-off."""
        cutoffs = sorted({self.options.area_cutoff_kg_h, *self.options.other_area_cutoffs_kg_h})
        areas = [self.sources.area(cutoff).assign(cutoff_kg_h=cutoff) for cutoff in cutoffs]
        return pd.concat(areas, ignore_index=True)

    @cached_property
    def screening(self) -> pd.DataFrame:
        """Indicators made from the model are left out, since they would be set against themselves."""
        stock = pd.DataFrame({label: self.sources.measured(name) for label, name in _SCREENED.items()})
        wide = self.values.pivot(index="year", columns="indicator", values="estimate")
        wide = wide.filter([name for name, one in self._indicators.items() if "model" not in one.sets])
        return cached(screening.screen, wide, stock, self.options.max_lead_years, self.study.settings.seed)
