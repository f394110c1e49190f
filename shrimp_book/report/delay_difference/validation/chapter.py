"""``assessment.validation``: what its chapter calls, and the grades of all tests. docs/methods.md lists the limits.

The summary prints every warning and failure, so each message must stand alone and make sense to a manager.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property

import pandas as pd

from shrimp.advice.retrospective import Retrospective
from shrimp.errors import Unavailable
from shrimp.inference.parallel import meanwhile
from shrimp.inference.result import Check
from shrimp.language import english, joined, listed, say
from shrimp_book.charts.retrospective import Peels
from shrimp_book.report.analysis import Analyses, Analysis
from shrimp_book.report.delay_difference import production
from shrimp_book.report.delay_difference.validation import (
    hindcast,
    process_errors,
    residuals,
    retrospective,
    sampling,
    self_test,
    sensitivity,
)
from shrimp_book.report.delay_difference.validation.by_model import DetailedAnalysis, Models
from shrimp_book.report.delay_difference.validation.residuals import Residuals
from shrimp_book.report.delay_difference.validation.sampling import Sampling
from shrimp_book.report.production.validation import checks as production_checks
from shrimp_book.report.shared.cautions import quoted
from shrimp_book.report.shared.findings import grades_only
from shrimp_book.report.shared.grading import grade_table
from shrimp_book.studies.delay_difference.model_validation import (
    ModelValidation,
    checked_by_nuts,
    validations,
)
from shrimp_book.studies.delay_difference.production import STATE_SPACE
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy


class Validation(Analyses[DelayDifferenceStudy]):
    """Tests of every model whose Laplace fit passed its checks, with the advice model first.

    An argument left out takes the stock's setting, and one given changes that result alone. ``of`` gives the
    assessment's own results by model, to present in place of the usual ones. If no fit passed, all but ``untested``,
    ``nuts`` and ``unsampled`` raise Unavailable.

    >>> peels = assessment.validation.retrospective(years=5)
    >>> peels.mohns_rho
    """

    def untested(self) -> str:
        """A sentence that names the models which cannot be tested. Empty if all can."""
        names = [name.upper() for name in self._study.fits() if not self._study.laplace_fit(name).converged]
        template = english("These tests need a Laplace fit that passed its checks, which rules out {models}.")
        return say(template, models=listed(names)) if names else ""

    def production(self) -> dict[str, Analysis]:
        """Its ``grades``, ``residuals``, ``peels`` and ``forecasts``, where the production model gives the advice."""
        return production.validation(self._study)

    def grades(self) -> DetailedAnalysis:
        """Pass, warn or fail for each test and model, under the stock's settings, as the summary counts them."""
        checks = {name: all_tests(tested) for name, tested in self._models.items()}
        finding, table = joined(shortcomings(checks)), grades_only(verdict_table(checks))
        return DetailedAnalysis(finding=finding, table=table, details=findings(checks))

    def residuals(self, *, of: Mapping[str, pd.DataFrame] | None = None) -> Residuals:
        """Quantile residuals by tow, or one step ahead for SDD. They are standard normal if the model is right."""
        return residuals.analysis(self._models_given("residuals", of) if of else self._models)

    def spread(self) -> Analysis:
        """The SD of the tows' biomass residuals by year. Raises Unavailable if no model of the tows is tested."""
        return residuals.spread(self._models)

    def process_errors(self) -> Analysis:
        """Log process errors by size group and year. SEAM's are medians over its knots."""
        return process_errors.analysis(self._models)

    def retrospective(
        self, years: int | None = None, *, of: Mapping[str, Retrospective] | None = None
    ) -> Peels:
        """Refits that drop up to ``years`` calendar years, back from the last survey, while enough are left to fit."""
        models = self._models_given("retrospective", of) if of else self._models_with(peels=years)
        return retrospective.analysis(models)

    def past_projections(
        self, years: int | None = None, *, of: Mapping[str, Retrospective] | None = None
    ) -> DetailedAnalysis:
        """Each of ``years`` peels projected one year with the catch taken, against the next fit and survey."""
        models = self._models_given("retrospective", of) if of else self._models_with(peels=years)
        return hindcast.past_projections(models)

    def past_decisions(self, years: int | None = None) -> Analysis:
        """What the decision table of each of ``years`` peels said of the TAC then set, and what followed."""
        return hindcast.past_decisions(self._models_with(peels=years))

    def prior_bounds(self, bounds: Sequence[float] | None = None) -> Analysis:
        """Refits with each lower bound for the prior on recruit catchability: by default 0.1, 0.2 and so on to 1.

        If the catchability is fixed and no ``bounds`` are given, it is varied from a quarter to four times its value.
        """
        return sensitivity.prior_bounds(self._models, bounds)

    def profiles(self) -> Analysis:
        """Likelihood profiles of mean natural mortality and recruit catchability."""
        return sensitivity.profiles(self._models)

    def observation_models(self) -> Analysis:
        """Each model with lognormal and with gamma observations."""
        return sensitivity.observation_models(self._models)

    def knot_counts(self) -> Analysis:
        """SEAM with fewer and more knots. Raises Unavailable if it is not tested, or its knots were supplied."""
        return sensitivity.knot_counts(self._models)

    def starting_values(self, starts: int | None = None) -> Analysis:
        """Refits from ``starts`` scattered sets of starting values."""
        return sensitivity.starting_values(self._models_with(jitters=starts))

    def self_test(self, replicates: int | None = None) -> Analysis:
        """Bias and coverage in refits to ``replicates`` surveys simulated from each model's own fit."""
        return self_test.analysis(self._models_with(replicates=replicates))

    def nuts(self, models: Sequence[str] | None = None) -> Sampling:
        """The named ``models`` by NUTS and by the Laplace approximation. Raises Unavailable if there are none.

        By default they are those that the document samples, or failing any, those in ``validation.nuts``.
        """
        study = self._study
        if models is None:
            named = [name for name in study.fits() if name in study.settings.validation.nuts]
            models = sampling.sampled_models(study) or named
        return sampling.analysis(study, [name.lower() for name in models])

    def unsampled(self) -> Sampling:
        """Says so if NUTS does not check the model behind the advice. Its tables have columns, but no rows."""
        return sampling.unsampled(self._study)

    @cached_property
    def _models(self) -> Models:
        if models := validations(self._study):
            return models
        raise Unavailable(say("no model has a Laplace fit that passed its checks"))

    def _models_with(self, **options: int | None) -> Models:
        if all(value is None for value in options.values()):
            return self._models
        return {name: ModelValidation(self._study, name, **options) for name in self._models}

    def _models_given(self, step: str, results: Mapping[str, object]) -> Models:
        models = {name.lower(): ModelValidation(self._study, name.lower()) for name in results}
        for tested, result in zip(models.values(), results.values(), strict=True):
            setattr(tested, step, result)
        return models


def validation_checks(study: DelayDifferenceStudy, model: str | None = None) -> list[Check]:
    """None if validation is turned off, or the model's Laplace fit failed."""
    model = model or study.advice_model
    if not study.settings.validation.run:
        return []
    if model == STATE_SPACE:
        return production_checks(production.trials(study)) if study.fit(model).converged else []
    return all_tests(ModelValidation(study, model)) if model in study.tested_models else []


def verdicts(study: DelayDifferenceStudy) -> dict[str, list[Check]]:
    """Every test of every model that passed its checks."""
    return {name: all_tests(tested) for name, tested in validations(study).items()}


def all_tests(tested: ModelValidation) -> list[Check]:
    if tested.model not in checked_by_nuts(tested.study):
        return list(_tests_by_refitting(tested))
    with meanwhile(tested.study.nuts_fit, tested.model):  # it takes longest, and seldom holds Python's lock
        checks = list(_tests_by_refitting(tested))
    return [*checks, sampling.grade(tested)]


def _tests_by_refitting(tested: ModelValidation) -> Iterator[Check]:
    yield residuals.grade(tested)
    if tested.model != "sdd":
        yield residuals.grade_spread(tested)
    yield process_errors.grade(tested)
    yield retrospective.grade(tested)
    yield hindcast.grade_bias(tested)
    yield hindcast.grade_skill(tested)
    yield hindcast.grade_coverage(tested)
    yield sensitivity.grade_bounds(tested, tested.prior_bounds, "log_q_R" in tested.fit.fixed)
    yield sensitivity.grade_observation_model(tested)
    if len(tested.knot_counts):
        yield sensitivity.grade_knots(tested)
    yield sensitivity.grade_starts(tested)
    yield sensitivity.grade_profiles(tested)
    yield self_test.grade(tested)


def verdict_table(verdicts: dict[str, list[Check]]) -> pd.DataFrame:
    return grade_table({name.upper(): checks for name, checks in verdicts.items()})


def shortcomings(verdicts: dict[str, list[Check]]) -> Iterator[str]:
    """The faults that every model has, and then each model's failures."""

    def named(tests: Iterable[str]) -> str:
        return listed(map(quoted, tests))

    faults = [[check.name for check in checks if check.status != "pass"] for checks in verdicts.values()]
    if len(faults) > 1 and (
        shared := named(name for name in faults[0] if all(name in own for own in faults))
    ):
        yield say("No model passes on {tests}, so choosing another of them would be no cure.", tests=shared)
    for model, checks in verdicts.items():
        if failed := named(check.name for check in checks if check.status == "fail"):
            yield say("**{model} fails on {tests}.**", model=model.upper(), tests=failed)


def findings(verdicts: dict[str, list[Check]]) -> pd.DataFrame:
    return pd.DataFrame(
        [(name, check.name, check.status, check.message) for name in verdicts for check in verdicts[name]],
        columns=["model", "name", "status", "message"],
    )
