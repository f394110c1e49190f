"""The retrospective analysis."""

import pandas as pd

from shrimp.advice import Retrospective
from shrimp.errors import Unavailable
from shrimp.inference.result import Check
from shrimp.language import say
from shrimp.spatial_production.fitting import MODEL
from shrimp_book.charts.retrospective import Peels, peeled_series
from shrimp_book.formats import decimals
from shrimp_book.report.shared import grading
from shrimp_book.report.tables import headed


def presented(result: Retrospective) -> Peels:
    if not result.passed:
        raise Unavailable(say("no shorter series could be fitted"))
    rho = pd.DataFrame({"model": MODEL, "peels": len(result.passed), "biomass": result.mohns_rho["overall"]})
    return Peels(
        {say("Whole stock"): {say("Biomass (t)"): peeled_series(result, "biomass_t")}},
        headed(rho, peels=say("Peels"), biomass=(say("Mohn's rho of biomass"), decimals(3))),
        grade(result).message,
    )


def grade(result: Retrospective) -> Check:
    return grading.retrospective(result.errors["biomass_t"])
