"""The survey-index assessment: a spatiotemporal index, its LRP and the red flags."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import cast

import numpy as np
import pandas as pd

from shrimp.advice import rules, status
from shrimp.advice.against_survey import compare
from shrimp.advice.settings import Rule
from shrimp.advice.survey_status import SurveyStatus
from shrimp.errors import Unavailable
from shrimp.inference.mesh import Mesh
from shrimp.inference.parallel import in_parallel
from shrimp.inference.result import AnyFit, Check, interval_series, require_converged
from shrimp.inference.splines import thin_plate
from shrimp.language import english, own_words, say
from shrimp.survey.geometry import KM
from shrimp.survey_index.area_index import Places
from shrimp.survey_index.design import DESIGN_BASED, NO_SPATIAL_MODEL, DesignFit, design_fit
from shrimp.survey_index.flags import Flag, flag, running_mean
from shrimp.survey_index.model import IndexFit, IndexInputs
from shrimp_book.assessment.base import Assessment
from shrimp_book.report.shared.briefing import Approach, Briefing
from shrimp_book.report.shared.cautions import Caution
from shrimp_book.report.survey_index import briefing, grades, sentences
from shrimp_book.report.survey_index.advice import Advice
from shrimp_book.report.survey_index.cautions import last_survey_failures, own_cautions
from shrimp_book.report.survey_index.needs import NEEDS
from shrimp_book.report.survey_index.red_flags import RedFlags
from shrimp_book.report.survey_index.reference_points import ReferencePoints
from shrimp_book.report.survey_index.results import Results
from shrimp_book.report.survey_index.survey import Survey
from shrimp_book.report.survey_index.validation import Validation
from shrimp_book.stock.survey_index.folder import RULES, SurveyIndexSettings
from shrimp_book.studies.survey_index import selection
from shrimp_book.studies.survey_index.inputs import IndexData

FAMILIES = ("delta-lognormal", "tweedie")
_MIN_CATCHES = 30
_SHOW_CAUTIONS = {"abstract", "summary", "discussion", "advisory"}


class SurveyIndex(Assessment):
    """A stock judged on a modelled or design-based survey index, against a limit drawn from its history.

    >>> Assessment("striped-shrimp").results.index()
    """

    settings: SurveyIndexSettings
    folder_rules, needs = RULES, NEEDS
    advice_model, status_quantity = "spatiotemporal", "index"

    def __init__(self, stock: str | Path = "striped-shrimp", year: int | None = None) -> None:
        super().__init__(stock, year)
        self.data = IndexData(self.stock, self.settings)
        if self.data.is_design_based:
            self.advice_model = DESIGN_BASED
        self.models = [self.advice_model]

    @cached_property
    def survey(self) -> Survey:
        """The tows."""
        return Survey(self)

    @cached_property
    def results(self) -> Results:
        """The model, its checks and the index."""
        return Results(self)

    @cached_property
    def validation(self) -> Validation:
        """The tests of the index."""
        return Validation(self)

    @cached_property
    def reference_points(self) -> ReferencePoints:
        """The limit reference point and its parts."""
        return ReferencePoints(self)

    @cached_property
    def advice(self) -> Advice:
        """Status, and the catch."""
        return Advice(self)

    @cached_property
    def red_flags(self) -> RedFlags:
        """The series that are watched beside the status."""
        return RedFlags(self)

    @property
    def quantities(self) -> list[str]:
        return [
            "index",
            "index_uncorrected",
            "exploitation",
            *(f"index[{name}]" for name in self.data.sub_areas),
        ]

    def model_inputs(
        self, density: pd.Series, by_sub_area: bool = False, mesh: Mesh | None = None, has_depth: bool = True
    ) -> IndexInputs:
        """For any density at the tows. Blanks and years without a catch are left out. Totals are in thousands."""
        data, model = self.data, self.settings.model
        mesh, depth = mesh or data.mesh, model.depth if has_depth else "none"
        year_has_catch = density.groupby(data.tows["year"]).transform("max") > 0
        tows = data.tows[density.notna() & year_has_catch]
        tables = [table.reindex(columns=[*KM, "depth_m"]).to_numpy(float) for table in (tows, data.grid)]
        towed_m = tables[0][:, 2]
        smooth = thin_plate(towed_m, model.smooth_rank) if depth == "smooth" else None
        places = []
        for table in tables:
            km, depth_m = table[:, :2], table[:, 2]
            fixed = random = np.zeros((len(table), 0))
            if smooth:
                fixed, random = smooth(depth_m)
            elif depth == "quadratic":
                z = (np.log(depth_m) - np.log(towed_m).mean()) / np.log(towed_m).std(ddof=1)
                fixed = np.column_stack([z, z**2])
            places.append(Places(km, depth_m, *mesh.locate(km), fixed, random))
        regions = data.sub_areas if by_sub_area else []
        area_km2 = data.grid["area_km2"]
        areas_km2 = [area_km2, *(area_km2.where(data.grid["stratum"] == name, 0) for name in regions)]
        return IndexInputs(
            year=tows["year"].to_numpy(),
            density=density[tows.index].to_numpy(),
            tows=places[0],
            cells=places[1],
            areas=np.array(areas_km2) / 1000,
            regions=("", *regions),
            mesh=mesh,
            depth_terms={"smooth": ("smooth_fixed",), "quadratic": ("z", "z2"), "none": ()}[depth],
        )

    def _fit_families(self, inputs: IndexInputs, choice: str) -> list[IndexFit]:
        return in_parallel(
            lambda family: selection.fit_or_simplify(inputs, self.settings.model, family, self.settings.seed),
            FAMILIES if choice == "best" else [choice],
        )

    @cached_property
    def family_fits(self) -> list[IndexFit]:
        """The one to use comes first. A family that strays from the survey has failed, and gives way to another."""
        inputs = self.model_inputs(self.data.tows["index_kg_km2"], by_sub_area=True)
        fits = []
        for fit in self._fit_families(inputs, self.settings.model.family):
            if fit.converged and (check := compare(*self._beside_survey(fit)).check).status == "fail":
                fit = replace(fit, checks=(*fit.checks, check))
            fits.append(fit)
        return selection.ranked(fits)

    def fit(self, model: str | None = None) -> IndexFit | DesignFit:
        return cast(IndexFit | DesignFit, super().fit(model))

    def spatial_fit(self) -> IndexFit:
        """Raises FitError if it failed, and Unavailable if the index is design-based."""
        fit = self.fit()
        if isinstance(fit, DesignFit):
            raise Unavailable(NO_SPATIAL_MODEL)
        require_converged(fit)
        return fit

    def held_against_survey(self, fit: AnyFit) -> AnyFit:
        return fit if self.data.is_design_based else super().held_against_survey(fit)

    def _fit(self, model: str) -> IndexFit | DesignFit:
        self._require_model(model, {self.advice_model: "tows.csv"})
        fit = design_fit(self._survey()) if self.data.is_design_based else self.family_fits[0]
        return replace(fit, checks=(*last_survey_failures(self.data.coverage), *fit.checks))

    def _remedies(self, fit: IndexFit) -> list[str]:
        if self.data.is_design_based or any(last_survey_failures(self.data.coverage)):
            return []  # no setting mends the survey
        return selection.remedies(fit, self.settings.model, self.stock.has("mesh_vertices"))

    def _survey(self) -> pd.DataFrame:
        return self.data.design_index

    def survey_status_alone(self) -> SurveyStatus:
        if not self.data.coverage["is_covered"].any():
            raise Unavailable(say("every survey missed too much of the ground"))
        return super().survey_status_alone()

    def _briefing(self) -> Briefing:
        return briefing.briefing(self)

    def _approach(self) -> Approach:
        return briefing.approach(self)

    def validation_checks(self) -> list[Check]:
        return list(self._validation_checks)

    @cached_property
    def _validation_checks(self) -> list[Check]:
        return grades.checks(self) if self.gives_advice else []

    def _own_cautions(self) -> Iterable[Caution]:
        return own_cautions(self)

    def _beside_survey(self, fit: IndexFit) -> tuple[pd.Series, pd.DataFrame]:
        return pd.Series(fit.estimate("index"), fit.years), self._survey()

    @property
    def _survey_measure(self) -> tuple[str, str]:
        return say("the swept-area index"), " t"

    def adopted(self) -> tuple[Rule, Rule | None]:
        """The rules for the LRP and any USR."""
        return self.settings.advice.rules()

    def shared_steps(self, chapters: Collection[str]) -> dict[str, Callable[[], object]]:
        if not self.gives_advice:
            return {}
        steps: dict[str, Callable[[], object]] = {}
        if _SHOW_CAUTIONS & set(chapters) or "red_flags" in chapters:
            steps["Fitting the red flags"] = lambda: self.flags
        if _SHOW_CAUTIONS & set(chapters) or "validation" in chapters:
            steps["Validating the index"] = self.validation_checks
        return steps

    def _all_series(self, fit: IndexFit | DesignFit) -> pd.DataFrame:
        index = fit.series("index")
        if isinstance(fit, DesignFit):
            others = [self.data.stratum_index(name) for name in self.data.sub_areas]
        else:
            log_se = index["log_se"].to_numpy()
            others = [interval_series(fit.years, "index_uncorrected", fit.uncorrected[:, 0], log_se)]
        exploitation = status.exploitation(index, self.official_catch.set_index("year")["catch_t"])
        return pd.concat([fit.series(), *others, exploitation], ignore_index=True)

    def _last_biomass_t(self) -> float:
        return self.status().value

    def judged(self) -> tuple[rules.History, np.ndarray]:
        fit = self.fit()
        require_converged(fit)
        draws = fit.only("index").draws(self.settings.advice.draws, self.settings.seed)["index"]
        return rules.History(
            pd.Series(fit.estimate("index"), fit.years), excluded=self.data.missed_years
        ), draws

    def status(self) -> status.Status:
        history, draws = self.judged()
        lrp, usr = self.settings.advice.rules()
        return self._labelled(status.stock_status(self.series("index"), history, draws, lrp, usr))

    def times_lrp(self) -> pd.DataFrame:
        """Each year as a multiple of the LRP, with 95 % limits from joint draws."""
        history, draws = self.judged()
        lrp, lrps = status.adopted_level("lrp", self.settings.advice.rules()[0], history, draws)
        lower, upper = np.quantile(draws / lrps[:, None], [0.025, 0.975], axis=0)
        return pd.DataFrame(
            {
                "year": history.estimate.index,
                "estimate": history.estimate.to_numpy() / lrp,
                "lower": lower,
                "upper": upper,
            }
        )

    @cached_property
    def flag_fits(self) -> dict[str, IndexFit | DesignFit | str]:
        """Of ``eggs`` (in billions) and each predator. Where there is too little to fit, the reason stands instead."""
        tows, predators = self.data.tows, self.settings.red_flags.predators
        densities: dict[str, tuple[pd.Series, str]] = {
            name: (self.data.predator_density(name), options.family) for name, options in predators.items()
        }
        if "eggs_km2" in tows:
            densities["eggs"] = (tows["eggs_km2"] / 1e6, self.fit().family)

        def fit(density: pd.Series, family: str) -> IndexFit | DesignFit | str:
            if (density > 0).sum() < _MIN_CATCHES:
                return say("fewer than {fewest} tows caught any", fewest=_MIN_CATCHES)
            if self.data.is_design_based:
                return design_fit(self.data.swept_area(density))
            return selection.ranked(self._fit_families(self.model_inputs(density), family))[0]

        return dict(zip(densities, in_parallel(lambda pair: fit(*pair), densities.values()), strict=True))

    @cached_property
    def flags(self) -> tuple[list[Flag], dict[str, str]]:
        return self.flags_over(self.settings.red_flags.mean_years)

    def flags_over(self, mean_years: int) -> tuple[list[Flag], dict[str, str]]:
        """The flags that could be computed, and why any others could not."""
        options, period = self.settings.red_flags, self.settings.advice.reference_years
        sums = []  # the label, the unit, the fits to add up, and whether a high value is good
        if "eggs" in self.flag_fits:
            label = say("Egg production ({years}-year mean)", years=mean_years)
            sums.append((label, english("billion"), ["eggs"], True))
        if options.predators:
            label = say("Potential predators ({years}-year mean)", years=mean_years)
            sums.append((label, "t", list(options.predators), False))
        flags, reasons, missed = [], {}, self.data.missed_years
        for label, unit, names, high_is_good in sums:
            try:
                means = running_mean(self._flag_draws(names), mean_years)
                flags.append(flag(label, unit, means, period, high_is_good, missed))
            except Unavailable as reason:
                reasons[label] = str(reason)
        sub_areas = self.data.sub_areas if options.sub_areas is None else options.sub_areas
        for name in sub_areas:
            label = say("Index in {area}", area=own_words(name))
            flags.append(
                flag(label, "t", self.series(f"index[{name}]"), period, high_is_good=True, excluded=missed)
            )
        return flags, reasons

    def _flag_draws(self, names: list[str]) -> list[pd.DataFrame]:
        """Each index's estimate and draws, by year. A year in which tows recorded none counts as zero."""
        parts = []
        for number, name in enumerate(names):
            fit = self.flag_fits[name]
            if isinstance(fit, str) or not fit.converged:
                reason = fit if isinstance(fit, str) else say("its index failed its checks")
                raise Unavailable(say("for {taxon}, {reason}", taxon=sentences.taxon(name), reason=reason))
            density = self.data.tows["eggs_km2"] if name == "eggs" else self.data.predator_density(name)
            recorded = self.data.tows["year"][density.notna()].unique()
            if isinstance(fit, DesignFit):
                recorded = fit.surveyed
            draws = fit.draws(self.settings.advice.draws, self.settings.seed + number)["index"]
            part = pd.DataFrame(np.vstack([fit.estimate("index"), draws]).T, fit.years)
            parts.append(part.reindex(recorded, fill_value=0))
        return parts
