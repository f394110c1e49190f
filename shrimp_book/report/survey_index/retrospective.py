"""The retrospective: how each new survey revised the index."""

from shrimp.advice import Retrospective
from shrimp.inference.result import Check
from shrimp.language import say
from shrimp_book.charts.retrospective import Peels, peeled_series
from shrimp_book.formats import literal, signed_percent
from shrimp_book.report.shared import grading
from shrimp_book.report.tables import headed


def presented(result: Retrospective) -> Peels:
    rho = result.mohns_rho.assign(model=result.full.label).rename(columns={"overall": "index"})
    return Peels(
        series={result.full.label: {say("Index (t)"): peeled_series(result, "index")}},
        mohns_rho=headed(rho[["model", "index"]], model=say("Model"), index=(say("Index"), signed_percent)),
        finding=literal(check(result).message),
    )


def check(result: Retrospective) -> Check:
    return grading.retrospective(result.errors["index"], say("the index"))
