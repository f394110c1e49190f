"""The tests of the index, and their grades. Each is in the file of its analysis."""

from dataclasses import replace
from functools import cached_property

from shrimp.advice import Retrospective
from shrimp.inference.result import Check, require_converged
from shrimp.language import english, joined, say
from shrimp.survey_index.model import depth_effects, modelled
from shrimp.survey_index.residuals import placed
from shrimp_book.charts.retrospective import Peels
from shrimp_book.report.analysis import Analyses, Analysis
from shrimp_book.report.shared.findings import grades_only
from shrimp_book.report.shared.grading import grade_table, tally
from shrimp_book.report.survey_index import depth, residuals, retrospective, sensitivity, survey
from shrimp_book.studies.survey_index.study import SurveyIndexStudy

_MESH_FACTORS = (0.7, 1.4)


class Validation(Analyses[SurveyIndexStudy]):
    """The tests of the index. Raises FitError if the fit failed. A design-based index has only its grades.

    >>> Assessment("striped-shrimp").validation.residuals()
    """

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        """Each test's ``name``, ``status`` and ``message``."""
        study = self._study
        if study.data.is_design_based:
            return survey.largest_tow_check(study), survey.missed_strata_check(study)
        table = placed(modelled(study.fit()).residuals, study.data.tows)
        found = residuals.distribution_check(table), residuals.in_space_check(table)
        if not study.settings.validation.run:
            return found
        _, of_refits = sensitivity.graded_refits(study, _MESH_FACTORS)
        return *found, retrospective.check(study.peels()), *reversed(of_refits)

    def grades(self) -> Analysis:
        """Each test as a pass, a warning or a failure, with what it found."""
        require_converged(fit := self._study.fit())
        name = english("Swept-area index")
        checks = [*self.checks, *(replace(one, name=name) for one in fit.checks if one.name == "survey")]
        is_whole = self._study.data.is_design_based or self._study.settings.validation.run
        not_run = "" if is_whole else say("The retrospective and sensitivity tests were not run.")
        table = grade_table({english("Grade"): checks})
        shown = table if self._study.data.is_design_based else grades_only(table)
        return Analysis(finding=joined([tally(checks), not_run]), table=shown)

    def residuals(self, tows_shown: int = 1500) -> Analysis:
        """Each tow's randomised quantile residual. At most ``tows_shown`` are drawn against their fitted density."""
        return residuals.distribution(modelled(self._study.fit()).residuals, tows_shown)

    def residuals_in_space(self) -> Analysis:
        """Whether neighbouring tows err together, and a map of the residuals of all years."""
        return residuals.in_space(placed(modelled(self._study.fit()).residuals, self._study.data.tows))

    def retrospective(self, peels: int | None = None, *, of: Retrospective | None = None) -> Peels:
        """The index refitted without its last survey, without its last two, and so on up to ``peels``.

        ``of`` is a result of ``survey_index.retrospective``, to present in place of the usual one.
        """
        return retrospective.presented(of or self._study.peels(peels))

    def depth_effect(self) -> Analysis:
        """The fitted effect of depth at the depths towed. Raises Unavailable if the model has none."""
        return depth.presented(depth_effects(modelled(self._study.fit())))

    def sensitivity(self, mesh_factors: tuple[float, ...] = _MESH_FACTORS) -> Analysis:
        """The index on meshes with ``mesh_factors`` times as many vertices, and without any depth term."""
        return sensitivity.presented(self._study, mesh_factors)
