"""``assessment.validation``: what its chapter calls."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from shrimp.delay_difference.validation.residuals import residual_tests, spread_by_year
from shrimp.errors import InputError, Problem, Unavailable
from shrimp.language import english, joined, say, translated
from shrimp_book.charts.retrospective import PeeledSeries, Peels
from shrimp_book.charts.theme import Chart
from shrimp_book.formats import listed, year_ranges
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.delay_difference import production
from shrimp_book.report.delay_difference.validation import charts, layout, verdicts
from shrimp_book.report.delay_difference.validation.layout import of_each
from shrimp_book.report.delay_difference.validation.verdicts import findings_by
from shrimp_book.report.production import evidence
from shrimp_book.report.shared.grading import grade_table
from shrimp_book.report.tables import headed
from shrimp_book.studies.delay_difference.validation.steps import ValidationSteps, validations

if TYPE_CHECKING:
    from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy

_PEELED = {
    "biomass_t": english("Biomass (t)"),
    "recruits_t": english("Recruits (t)"),
    "natural_mortality": english("Natural mortality"),
}


@dataclass(frozen=True, kw_only=True, repr=False)
class DetailedAnalysis(Analysis):
    """An analysis whose ``table`` summarises many rows."""

    details: pd.DataFrame
    """Those rows."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Residuals(DetailedAnalysis):
    """The ``table`` has the residuals' moments and tests, and ``details`` the residuals."""

    knot_chart: Chart | None
    """SEAM's residuals by knot, if it is tested."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Sampling(Analysis):
    """The ``table`` compares NUTS with the Laplace approximation."""

    priors: pd.DataFrame
    """The prior of each parameter."""


class Validation:
    """Tests of every model whose Laplace fit passed its checks, with the advice model first.

    An argument left out takes the stock's setting, and one given changes that result alone. If no fit passed, all but
    ``untested`` and ``nuts`` raise Unavailable.

    >>> peels = assessment.validation.retrospective(years=5)
    >>> peels.mohns_rho
    """

    def __init__(self, assessment: DelayDifferenceStudy) -> None:
        self._assessment = assessment

    def untested(self) -> str:
        """A sentence that names the models which cannot be tested. Empty if all can."""
        assessment = self._assessment
        names = [name.upper() for name in assessment.fits() if not assessment.laplace_fit(name).converged]
        if not names:
            return ""
        return say(
            "These tests need a Laplace fit that passed its checks, which rules out {models}.",
            models=listed(names),
        )

    def production(self) -> dict[str, Analysis]:
        """Its ``grades``, ``residuals``, ``peels`` and ``forecasts``, where the production model gives the advice."""
        assessment = self._assessment
        if not (assessment.uses_production and (checks := assessment.validation_checks())):
            raise Unavailable(say("no production model that gives advice was validated"))
        trials = production.trials(assessment)
        return {
            "grades": Analysis(table=grade_table({say("Grade"): checks})),
            "residuals": evidence.residuals(trials),
            "peels": evidence.retrospective(trials),
            "forecasts": evidence.forecasts(trials),
        }

    def grades(self) -> DetailedAnalysis:
        """Pass, warn or fail for each test and model, under the stock's settings, as the summary counts them."""
        checks = {name: list(verdicts.all_tests(steps)) for name, steps in self._models.items()}
        return DetailedAnalysis(
            finding="\n\n".join(layout.other_failures(checks)),
            table=layout.verdict_table(checks),
            details=layout.findings(checks),
        )

    def residuals(self) -> Residuals:
        """Quantile residuals by tow, or one step ahead for SDD. They are standard normal if the model is right."""
        models = self._models
        tests = of_each(models, lambda steps: residual_tests(steps.residuals))
        return Residuals(
            finding=findings_by(verdicts.residuals, models),
            table=headed(tests, **layout.RESIDUAL_COLUMNS),
            chart=charts.residuals(models),
            details=of_each(models, lambda steps: steps.residuals),
            knot_chart=charts.residuals_by_knot(models["seam"]) if "seam" in models else None,
        )

    def spread(self) -> Analysis:
        """The SD of the tows' biomass residuals by year. Raises Unavailable if no model of the tows is tested."""
        models = {name: steps for name, steps in self._models.items() if name != "sdd"}
        if not models:
            raise Unavailable(say("no model of the tows has a Laplace fit that passed its checks"))
        sds = pd.DataFrame(
            {name.upper(): spread_by_year(steps.residuals)[0] for name, steps in models.items()}
        )
        return Analysis(
            finding=findings_by(verdicts.spread, models), table=sds.reset_index(), chart=charts.spread(sds)
        )

    def process_errors(self) -> Analysis:
        """Log process errors by size group and year. SEAM's are medians over its knots."""
        errors = of_each(self._models, lambda steps: steps.process_errors)
        medians = errors.pivot_table(
            index=["group", "year"], columns="model", values="error", aggfunc="median"
        )
        medians = medians[errors["model"].unique()]
        return Analysis(
            finding=findings_by(verdicts.process_errors, self._models),
            table=medians.round(2).reset_index(),  # in full, they would lead back to a withheld catch
            chart=charts.process_errors(medians),
            legend=say("SEAM's are medians over its knots; the appendix maps them.")
            if "SEAM" in medians
            else "",
        )

    def retrospective(self, years: int | None = None) -> Peels:
        """Refits that drop up to ``years`` calendar years, back from the last survey, while enough are left to fit."""
        models = self._models_with(peels=years)
        series, sentences = {}, [findings_by(verdicts.retrospective, models)]
        for name, steps in models.items():
            series[name.upper()] = {
                translated(label): PeeledSeries(*layout.peel_series(steps, quantity))
                for quantity, label in _PEELED.items()
            }
            if failed := steps.peels.keys() - steps.passed_peels.keys():
                sentences.append(
                    say(
                        "{model} could not be fitted up to {years}.",
                        model=name.upper(),
                        years=year_ranges(failed),
                    )
                )
        rho = headed(of_each(models, layout.retrospective), **layout.RHO_COLUMNS)
        return Peels(series, rho, joined(sentences))

    def past_projections(self, years: int | None = None) -> DetailedAnalysis:
        """Each of ``years`` peels projected one year with the catch taken, against the next fit and survey."""
        models = self._models_with(peels=years)
        return DetailedAnalysis(
            finding="\n\n".join(findings_by(test, models) for test in (verdicts.projection, verdicts.skill)),
            table=headed(of_each(models, layout.projection_errors), **layout.PROJECTION_COLUMNS),
            details=of_each(models, lambda steps: steps.projections),
        )

    def past_decisions(self, years: int | None = None) -> Analysis:
        """What the decision table of each of ``years`` peels said of the TAC then set, and what followed."""
        models = self._models_with(peels=years)
        return Analysis(
            finding=findings_by(verdicts.coverage, models),
            table=of_each(models, lambda steps: steps.past_decisions),
            chart=charts.past_decisions(models),
        )

    def prior_bounds(self, bounds: Sequence[float] | None = None) -> Analysis:
        """Refits with each lower bound for the prior on recruit catchability: by default 0.1, 0.2 and so on to 1.

        If the catchability is fixed and no ``bounds`` are given, it is varied from a quarter to four times its value.
        """
        if bounds is not None and not len(bounds):
            raise InputError(Problem("bounds", "it is empty", "give at least one, such as [0.3]"))
        tables, checks = {}, {}
        is_fixed = bounds is None and all(steps.has_fixed_catchability for steps in self._models.values())
        for name, steps in self._models.items():
            tables[name.upper()] = table = steps.prior_bounds if bounds is None else steps.with_bounds(bounds)
            checks[name] = verdicts.prior_bounds(steps, table, is_fixed)
        return Analysis(
            finding=verdicts.said_once(checks),
            table=layout.stacked(tables),
            chart=charts.prior_bounds(tables, is_fixed),
        )

    def profiles(self) -> Analysis:
        """Likelihood profiles of mean natural mortality and recruit catchability."""
        return Analysis(
            finding=findings_by(verdicts.profiles, self._models),
            table=of_each(self._models, lambda steps: steps.profiles),
            chart=charts.profiles(self._models),
        )

    def observation_models(self) -> Analysis:
        """Each model with lognormal and with gamma observations."""
        table = of_each(self._models, lambda steps: steps.observation_models)
        return Analysis(
            finding=findings_by(verdicts.observation_model, self._models),
            table=headed(
                table, model=say("Model"), observation=say("Distribution"), **layout.OUTCOME_COLUMNS
            ),
        )

    def knot_counts(self) -> Analysis:
        """SEAM with fewer and more knots. Raises Unavailable if it is not tested, or its knots were supplied."""
        if "seam" not in self._models:
            raise Unavailable(say("SEAM has no Laplace fit that passed its checks"))
        seam = self._models["seam"]
        if seam.knot_counts.empty:
            raise Unavailable(say("the knots were supplied"))
        return Analysis(
            finding=findings_by(verdicts.knot_counts, {"seam": seam}),
            table=headed(seam.knot_counts, knots=say("Knots"), **layout.OUTCOME_COLUMNS),
        )

    def starting_values(self, starts: int | None = None) -> Analysis:
        """Refits from ``starts`` scattered sets of starting values."""
        models = self._models_with(jitters=starts)
        return Analysis(
            finding=findings_by(verdicts.starting_values, models),
            table=of_each(models, lambda steps: steps.jitters),
        )

    def self_test(self, replicates: int | None = None) -> Analysis:
        """Bias and coverage in refits to ``replicates`` surveys simulated from each model's own fit."""
        models = self._models_with(replicates=replicates)
        return Analysis(
            finding=findings_by(verdicts.self_test, models),
            table=headed(of_each(models, layout.self_test), **layout.SELF_TEST_COLUMNS),
        )

    def nuts(self, models: Sequence[str] | None = None) -> Sampling:
        """The named ``models`` by NUTS and by the Laplace approximation. Raises Unavailable if there are none."""
        assessment = self._assessment
        names = layout.sampled_models(assessment) if models is None else [name.lower() for name in models]
        if not names:
            raise Unavailable(say("no model is chosen for sampling"))
        table = headed(layout.nuts_comparison(assessment, names), **layout.NUTS_COLUMNS)
        compared = {name: steps for name, steps in validations(assessment).items() if name in names}
        draws = say(
            "Each of the four chains kept {count:,} draws.", count=assessment.settings.nuts.draws_per_chain
        )
        return Sampling(
            finding=joined([draws, findings_by(verdicts.nuts, compared)]),
            table=table,
            priors=layout.priors(assessment, names),
        )

    @cached_property
    def _models(self) -> dict[str, ValidationSteps]:
        if models := validations(self._assessment):
            return models
        raise Unavailable(say("no model has a Laplace fit that passed its checks"))

    def _models_with(self, **options: int | None) -> dict[str, ValidationSteps]:
        if all(value is None for value in options.values()):
            return self._models
        return {name: ValidationSteps(self._assessment, name, **options) for name in self._models}
