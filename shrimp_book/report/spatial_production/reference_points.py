"""The reference points of a spatial-production stock, as their chapter shows them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from shrimp.errors import InputError, Problem
from shrimp.language import english, joined, say, say_for
from shrimp_book.formats import estimate, percent
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared import status_sentences
from shrimp_book.report.spatial_production import sentences
from shrimp_book.report.tables import headed
from shrimp_book.studies.spatial_production.review import ProductionReview

if TYPE_CHECKING:
    from shrimp_book.assessment.spatial_production import SpatialProduction


_PROPOSALS = {
    "Exponential": english("Exponential (not adopted)"),
    "Logistic": english("Logistic (not adopted)"),
}


class ReferencePoints:
    """The reference points in use, and others for comparison. Each raises FitError if the fit failed.

    >>> Assessment("newfoundland").reference_points.proposals(recovery_years=(4, 8))
    """

    def __init__(self, assessment: SpatialProduction) -> None:
        self._assessment = assessment

    def definitions(self) -> str:
        """The rules in words, with the LRP that they give and any area's own rule."""
        assessment = self._assessment
        lrp, usr = assessment.settings.advice.rules()
        parts = [
            status_sentences.definitions(assessment.status(), lrp, usr, assessment.judged()[0]),
            status_sentences.moving_period(lrp),
            sentences.own_rules(assessment),
        ]
        return joined(parts)

    def proposals(self, recovery_years: tuple[float, float] | None = None) -> Analysis:
        """Each area under the points in use, NAFO's limit and two proposals that were not adopted.

        The proposed USR and LRP are the stocks that would need ``recovery_years`` to recover.
        """
        if recovery_years is not None and min(recovery_years) <= 0:
            raise InputError(Problem("recovery_years", "a recovery takes time", "give two times above zero"))
        review = ProductionReview(self._assessment)
        rows = review.frameworks(recovery_years)
        table = headed(
            rows.assign(region=rows["region"].map(sentences.title), basis=rows["basis"].replace(_PROPOSALS)),
            region=say("Area"),
            basis=say("Reference points"),
            lrp_t=(say("LRP (t)"), estimate),
            usr_t=(say("USR (t)"), estimate),
            stock_t=(say("Stock (t)"), estimate),
            judged_on=say("Which is"),
            zone=say_for("of the precautionary approach", "Zone"),
            harvest_rate=(say("Harvest rule"), lambda rate: percent(rate, 1)),
        )
        return Analysis(finding=sentences.recovery(review, recovery_years), table=table)
