"""How far the index moves on other meshes, and without its depth term."""

from dataclasses import replace

import pandas as pd

from shrimp.inference.result import Check
from shrimp.language import english, joined, say
from shrimp.survey_index.reference_points import IndexStatus
from shrimp.survey_index.refits import largest_moves, outcomes
from shrimp_book.charts.series import time_series
from shrimp_book.formats import decimals, estimate, literal, percent
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.grading import sensitivity
from shrimp_book.report.tables import headed
from shrimp_book.studies.survey_index.study import SurveyIndexStudy


def presented(study: SurveyIndexStudy, mesh_factors: tuple[float, ...]) -> Analysis:
    status, (others, checks) = study.status(), graded_refits(study, mesh_factors)
    table = headed(
        outcomes(status, {say("As assessed"): status.history.estimate} | others),
        fit=say("Fit"),
        biomass_t=(say("Last index (t)"), estimate),
        times_lrp=(say("Times the LRP"), decimals(2)),
    )
    lines = {name: index.rename_axis("year").reset_index(name="estimate") for name, index in others.items()}
    chart = time_series({say("As assessed"): study.series("index")} | lines, say("Index (t)"), ribbons=1)
    return Analysis(finding=joined(literal(check.message) for check in checks), table=table, chart=chart)


def graded_refits(study: SurveyIndexStudy, factors: tuple[float, ...]) -> tuple[dict, list[Check]]:
    """Each refit's index under its label, and the tests of the mesh and then of any depth term."""
    status, by_size = study.status(), study.on_other_meshes(factors)
    meshes = {say("{count:,} vertices", count=count): index for count, index in by_size.items()}
    if study.settings.model.depth == "none":
        return meshes, [mesh_check(status, meshes)]
    flat = {say("Without depth"): study.without_depth()}
    depth_check = _check(english("Depth effect"), say("Leaving depth out of the model"), status, flat)
    return meshes | flat, [mesh_check(status, meshes), depth_check]


def mesh_check(status: IndexStatus, others: dict[str, pd.Series]) -> Check:
    check = _check(english("Mesh"), say("Mapping the stock more coarsely or more finely"), status, others)
    if (moves := largest_moves(status.history, others)).empty or moves.max() < 0.005:
        return check
    # A past year can move while the last does not, and past years set the limit.
    grade = "warn" if check.status == "pass" and moves.max() >= 0.2 else check.status
    year, size = moves.idxmax(), percent(moves.max())
    most = say("The year that moves most is {year}, by {size}.", year=year, size=size)
    return replace(check, status=grade, message=joined([check.message, most]))


def _check(name: str, change: str, status: IndexStatus, others: dict[str, pd.Series]) -> Check:
    return sensitivity(name, change, status.value, status.value / status.lrp, outcomes(status, others))
