"""The tests of the production model, as their chapter shows them. The longer ones have files of their own."""

from collections.abc import Callable, Sequence
from contextlib import suppress

import pandas as pd

from shrimp import spatial_production
from shrimp.advice import Retrospective
from shrimp.errors import Unavailable
from shrimp.inference.result import Check, require_converged
from shrimp.language import english, joined, listed, own_words, say
from shrimp.spatial_production import Comparison, PatchFit
from shrimp.spatial_production.density_dependence import LEVEL, MIN_REPLICATES, p_value
from shrimp.spatial_production.forecast import past_errors
from shrimp.spatial_production.refits import sensitivities
from shrimp_book.charts.retrospective import Peels
from shrimp_book.charts.scatter_plots import normal_quantiles, scatter
from shrimp_book.charts.theme import panels
from shrimp_book.formats import decimals, estimate, fixed
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared import grading
from shrimp_book.report.spatial_production import held_out, retrospective
from shrimp_book.report.spatial_production.held_out import HeldOut
from shrimp_book.report.tables import headed
from shrimp_book.studies.spatial_production.study import PEELS, SpatialProductionStudy


class Validation:
    """Tests of the production model. ``of`` is a result from ``spatial_production``, to present in place of the usual.

    >>> Assessment("newfoundland").validation.held_out(years=[2016, 2017, 2018])
    """

    def __init__(self, study: SpatialProductionStudy, checks: Callable[[], list[Check]]) -> None:
        self._study, self._checks = study, checks

    def grades(self) -> Analysis:
        """Every graded test, with what it found. Raises FitError if the fit failed."""
        require_converged(self._study.fit())
        checks = self._checks()
        return Analysis(finding=grading.tally(checks), table=grading.grade_table({english("Result"): checks}))

    def retrospective(self, years: int = PEELS, *, of: Retrospective | None = None) -> Peels:
        """Biomass as estimated with up to ``years`` of the last surveys removed. Raises Unavailable if none can be."""
        return retrospective.presented(of or spatial_production.retrospective(self._study.fit(), years))

    def forecasts(self) -> Analysis:
        """Each peel's forecast of the next year, beside today's estimate. Raises Unavailable if there are none."""
        return retrospective.past_forecasts(self._study)

    def sensitivity(self) -> Analysis:
        """The last year's biomass and status with more and less smoothing, and without the largest tow."""
        status, trials = self._study.status(), sensitivities(self._study.fit())
        first = pd.DataFrame({"trial": [say("As assessed")], "biomass_t": status.value})
        first["times_lrp"] = status.value / status.lrp
        table = headed(
            pd.concat([first, trials[first.columns]], ignore_index=True),
            trial=say("Trial"),
            biomass_t=(say("Biomass (t)"), estimate),
            times_lrp=(say("Times the LRP"), decimals(2)),
        )
        return Analysis(table=table)

    def held_out(self, years: Sequence[int] | None = None, *, of: Comparison | None = None) -> HeldOut:
        """Fit each model without these ``years``, and predict them. Raises Unavailable if none can."""
        return held_out.presented(of or spatial_production.compare_models(self._study.fit(), years))

    def density_dependence(
        self, replicates: int | None = None, *, of: pd.DataFrame | None = None
    ) -> Analysis:
        """The slope of production on density, as estimated and in shuffled stocks that have none."""
        table = spatial_production.shuffled_slopes(self._study.fit(), replicates) if of is None else of
        return Analysis(finding=density_dependence(table), table=table)


def graded_tests(study: SpatialProductionStudy) -> list[Check]:
    checks, skill = [_residuals_grade(study.fit()), retrospective.grade(study.retrospective)], {}
    if study.has_forecast:
        with suppress(Unavailable):
            skill = study.comparison.skill()
        checks += retrospective.forecast_grades(study, skill)
        if study.settings.model.predictors:
            checks.append(held_out.grade(skill))
    return [*checks, *_sensitivity_grades(study.fit())]


def density_dependence(table: pd.DataFrame) -> str:
    means, (low, high) = table.mean(), table["surveyed"].quantile([0.05, 0.95])
    if len(table) < MIN_REPLICATES:
        verdict = say(
            "**The test needs at least {fewest} such stocks to show anything.**", fewest=MIN_REPLICATES
        )
    elif (chance := p_value(table)) <= LEVEL:
        verdict = say(
            "The estimate is stronger than chance explains (p = {p:.2f}), so the test finds density dependence.",
            p=chance,
        )
    else:
        verdict = say(
            "**Chance could explain the estimate (p = {p:.2f}), so the test does not show density dependence.**",
            p=chance,
        )
    finding = say(
        "The measure is the slope of a patch's production on its density, as a multiple of the mean density. Zero is "
        "no density dependence. It is estimated at {estimated}. In {count} shuffled stocks it averages {exactly} when "
        "they are known exactly, because the series is short. Survey error alone adds {added}, and nine in ten then "
        "lie between {low} and {high}.",
        estimated=fixed(means["estimated"], 2),
        count=len(table),
        exactly=fixed(means["exactly"], 2),
        added=fixed(means["surveyed"] - means["exactly"], 2),
        low=fixed(low, 2),
        high=fixed(high, 2),
    )
    return joined([finding, verdict])


def _sensitivity_grades(fit: PatchFit) -> list[Check]:
    trials, now = sensitivities(fit), fit.status()
    return [
        grading.sensitivity(name, subject, now.value, now.value / now.lrp, trials[trials["kind"] == kind])
        for kind, name, subject in (
            ("smoothing", english("Sensitivity to smoothing"), say("Smoothing the patches more or less")),
            ("tow", english("Sensitivity to one tow"), say("Leaving out the last survey's largest tow")),
        )
    ]


def residuals(fit: PatchFit) -> Analysis:
    require_converged(fit)
    table = fit.production.residuals(fit.panel)
    against = scatter(table, ("fitted", say("Fitted production")), ("score", say("Residual")), height=150)
    # A curve in the band is a correlation with the square of the fitted value, and a funnel one of the scores' size.
    centred = table["fitted"] - table["fitted"].mean()
    shapes = {
        say("a curve"): table["score"].corr(centred**2),
        say("a funnel"): table["score"].abs().corr(centred),
    }
    finding = say("The band shows neither a clear curve nor a clear funnel.")
    if found := listed(name for name, r in shapes.items() if abs(r) > max(0.15, 3 / len(table) ** 0.5)):
        finding = say("**The band shows {shapes}.**", shapes=found)
    return Analysis(
        finding=finding, table=table, chart=panels([normal_quantiles(table["score"], height=150), against])
    )


def _residuals_grade(fit: PatchFit) -> Check:
    errors = {}
    for region, areas_km2 in fit.data.regions.items():
        name = say("the production of the whole stock")
        if region:
            name = say("the production of {area}", area=own_words(region))
        errors[name] = pd.Series(past_errors(fit.panel, fit.production, areas_km2))
    return grading.residual_runs(errors)
