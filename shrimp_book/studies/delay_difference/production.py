"""The production models in this report: a cross-check, and the advice where there are only an index and catches."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from shrimp.advice.driver import Driver
from shrimp.delay_difference.model.arrays import MIN_YEARS
from shrimp.inference.result import AnyFit
from shrimp.language import english
from shrimp.production.aspic import fit_surplus
from shrimp.production.inputs import ProductionInputs
from shrimp.production.state_space import StateSpaceFit, fit_state_space
from shrimp.settings import overridden
from shrimp_book.cache import cached
from shrimp_book.stock.delay_difference.folder import DelayDifferenceSettings
from shrimp_book.studies.delay_difference.inputs import SurveyData

STATE_SPACE = "state-space"
# The priors that change, and the factor on their medians.
_VARIANTS = {
    english("As adopted"): ((), 1),
    english("Stock half as variable"): (("process_sd",), 0.5),
    english("Stock twice as variable"): (("process_sd",), 2),
    english("Survey twice as noisy"): (("index_sd", "extra_sd"), 2),
    english("Stock half as productive"): (("r",), 0.5),
    english("Stock twice as productive"): (("r",), 2),
}


@dataclass(frozen=True)
class ProductionFits:
    data: SurveyData
    settings: DelayDifferenceSettings
    is_advice: bool
    driver: Driver | None

    def inputs(self, year: int | None = None) -> ProductionInputs:
        """A survey year starts with its survey, and the last one's catch is incomplete."""
        data, year = self.data, year or self.data.stock.year
        index = data.index_series("biomass_t").rename(columns={"estimate": "value"})
        catch_t = data.catch_t.mask(data.years == year).loc[:year]
        inputs = ProductionInputs.from_tables(
            catch_t, index.assign(index="Survey", timing="start"), ["Survey"]
        )
        return replace(inputs, driver=self.driver and self.driver.as_of(year))

    def least_squares(self) -> AnyFit:
        options, inputs = self.settings.production, replace(self.inputs(), log_se=None, swept_area=())
        return cached(fit_surplus, inputs, options, options.bootstraps, self.settings.seed)

    def state_space(self, year: int | None = None, /, **priors: tuple[float, float]) -> StateSpaceFit:
        """Its catchability is centred on the report's. As the advice, it is held there, as in the other models."""
        options = self.settings.production
        if "catchability" not in options.priors.model_fields_set:
            log_sd = 0.01 if self.is_advice else options.priors.catchability_of("Survey")[1]
            priors = {"catchability": (self.settings.model.catchability, log_sd)} | priors
        options = options.model_copy(update={"priors": overridden(options.priors, **priors)})
        return cached(fit_state_space, self.inputs(year), options)

    def peels(self, count: int) -> dict[int, Any]:
        """By last year. Each removes a survey."""
        surveyed = self.data.index_series("biomass_t")["year"]
        years = surveyed[surveyed >= self.data.years[0]].iloc[MIN_YEARS:-1].tail(count)
        return {int(year): self.state_space(year) for year in years[::-1]}

    def with_other_priors(self) -> Iterator[tuple[str, Any]]:
        adopted = dict(self.settings.production.priors)
        for label, (names, median) in _VARIANTS.items():
            priors = {name: (adopted[name][0] * median, adopted[name][1]) for name in names}
            yield label, self.state_space(**priors)
