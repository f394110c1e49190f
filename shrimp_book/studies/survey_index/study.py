"""What the survey-index report computes from a stock folder: the index, its status and the red flags."""

from functools import cached_property
from typing import cast

import numpy as np
import pandas as pd

from shrimp.advice import Retrospective
from shrimp.advice.rules import History
from shrimp.advice.settings import Rule
from shrimp.advice.status import exploitation
from shrimp.advice.survey_status import SurveyStatus
from shrimp.errors import Unavailable
from shrimp.inference.result import AnyFit, by_year, require_converged
from shrimp.language import english, own_words, say
from shrimp.settings import overridden
from shrimp.survey_index import reference_points, refits
from shrimp.survey_index.coverage import last_survey_failures
from shrimp.survey_index.data import SurveyFit
from shrimp.survey_index.fitting import fit_data
from shrimp.survey_index.flags import Flag, fit_taxa, flag, running_mean, yearly_draws
from shrimp.survey_index.model import IndexFit
from shrimp_book.stock.record import Stock
from shrimp_book.stock.survey_index.folder import SurveyIndexSettings
from shrimp_book.studies.study import Study
from shrimp_book.studies.survey_index.inputs import index_data

Flags = tuple[list[Flag], dict[str, str]]


class SurveyIndexStudy(Study):
    settings: SurveyIndexSettings
    status_quantity = "index"

    def __init__(self, stock: Stock) -> None:
        super().__init__(stock)
        self.data = index_data(stock, self.settings.model)
        self.advice_model = self.data.settings.model.index
        self.models = [self.advice_model]

    def fit(self, model: str | None = None) -> SurveyFit:
        return cast(SurveyFit, super().fit(model))

    def _fit(self, model: str) -> SurveyFit:
        self._require_model(model, {self.advice_model: "tows.csv"})
        return fit_data(self.data)

    def refit(self, **model: object) -> SurveyFit:
        """The index with other settings under ``model``. The assessment's own fit is unchanged.

        >>> Assessment("striped-shrimp").refit(family="tweedie", depth="quadratic").series("index")
        """
        data = index_data(self.stock, overridden(self.data.settings.model, **model))
        return self._labelled(fit_data(data))

    def held_against_survey(self, fit: AnyFit) -> AnyFit:
        return fit  # that was done in choosing its family

    def _remedies(self, fit: SurveyFit) -> list[str]:
        """None that the fit has already tried, in simplifying itself."""
        if self.data.is_design_based or last_survey_failures(self.data.coverage):
            return []  # no setting mends the survey
        model, failed = self.settings.model, {check.name for check in fit.failures}
        if "depth range" in failed:
            return ["model.depth: none", "model.index: design-based"]
        # A fit that strays from the survey needs more freedom, and one with no optimum needs less.
        vertices = model.mesh_vertices * 2 if "survey" in failed else model.mesh_vertices // 2
        offers = {
            "model.family: best": model.family != "best",
            "model.depth: quadratic": model.depth == "smooth" and "survey" not in failed,
            "model.depth: none": model.depth != "none",
            f"model.mesh_vertices: {vertices}": not self.data.own_mesh and 20 <= vertices <= 1000,
            "model.index: design-based": True,
        }
        return [setting for setting, applies in offers.items() if applies]

    @property
    def quantities(self) -> list[str]:
        sub_areas = [f"index[{name}]" for name in self.data.sub_areas]
        return ["index", "index_uncorrected", "exploitation", *sub_areas]

    def _all_series(self, fit: SurveyFit) -> pd.DataFrame:
        if isinstance(fit, IndexFit):
            others = [fit.uncorrected_series()]
        else:
            others = [self.data.stratum_index(name) for name in self.data.sub_areas]
        rates = exploitation(fit.series("index"), self.official_catch.set_index("year")["catch_t"])
        return pd.concat([fit.series(), *others, rates], ignore_index=True)

    def _survey(self) -> pd.DataFrame:
        return self.data.design_index

    def _beside_survey(self, fit: SurveyFit) -> tuple[pd.Series, pd.DataFrame]:
        return by_year(fit, "index"), self._survey()

    def survey_status_alone(self) -> SurveyStatus:
        if not self.data.coverage["is_covered"].any():
            raise Unavailable(say("every survey missed too much of the ground"))
        return super().survey_status_alone()

    def adopted(self) -> tuple[Rule, Rule | None]:
        return self.settings.advice.rules()

    def judged(self) -> tuple[History, np.ndarray]:
        return reference_points.judged(self.fit())

    def status(self) -> reference_points.IndexStatus:
        return reference_points.status(self.fit())

    def _last_biomass_t(self) -> float:
        return self.status().value

    def peels(self, years: int | None = None) -> Retrospective:
        return refits.retrospective(self.fit(), years or self.settings.validation.peels)

    def on_other_meshes(self, factors: tuple[float, ...]) -> dict[int, pd.Series]:
        return refits.on_other_meshes(self.fit(), factors)

    def without_depth(self) -> pd.Series:
        return refits.refit(self.fit(), depth="none")

    @cached_property
    def flag_fits(self) -> dict[str, SurveyFit | str]:
        require_converged(self.fit())
        return fit_taxa(self.data, self.fit().family)

    @cached_property
    def flags(self) -> Flags:
        return self.flags_over(self.settings.red_flags.mean_years)

    def flags_over(self, mean_years: int) -> Flags:
        """The red flags that could be computed, and why any others could not. Eggs and predators are running means.

        >>> flags, reasons = Assessment("striped-shrimp").flags_over(mean_years=5)
        """
        data, options, flags, reasons = self.data, self.settings.red_flags, [], {}
        sums = []  # the label, the unit, the fits to add up, and whether a high value is good
        if "eggs" in self.flag_fits:
            label = say("Egg production ({years}-year mean)", years=mean_years)
            sums.append((label, english("billion"), ["eggs"], True))
        if options.predators:
            label = say("Potential predators ({years}-year mean)", years=mean_years)
            sums.append((label, "t", list(options.predators), False))
        for label, unit, names, high_is_good in sums:
            try:
                parts = yearly_draws(data, {name: self.flag_fits[name] for name in names})
                flags.append(flag(data, label, unit, running_mean(parts, mean_years), high_is_good))
            except Unavailable as reason:
                reasons[label] = str(reason)
        for name in data.sub_areas if options.sub_areas is None else options.sub_areas:
            label = say("Index in {area}", area=own_words(name))
            flags.append(flag(data, label, "t", self.series(f"index[{name}]"), high_is_good=True))
        return flags, reasons

    @property
    def family_fits(self) -> tuple[IndexFit, ...]:  # for released chapters
        return getattr(self.fit(), "tried", ())

    def times_lrp(self) -> pd.DataFrame:  # for released chapters
        return self.status().times_lrp()
