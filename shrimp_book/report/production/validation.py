"""The graded tests that the production models and the catch-survey analysis share."""

from shrimp.inference.result import Check
from shrimp.production.trials import Trials
from shrimp_book.report.production import forecasts, precision, retrospective
from shrimp_book.report.shared import grading


def checks(trials: Trials) -> list[Check]:
    runs = grading.residual_runs(trials.residuals)
    return [runs, precision.check(trials), retrospective.check(trials), *forecasts.checks(trials)]
