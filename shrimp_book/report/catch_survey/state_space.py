"""The state-space production model, as a chapter shows it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import ndtri

from shrimp.inference.bootstrap import LIMITS
from shrimp.inference.result import TableFit, require_converged
from shrimp.language import joined, own_words, say, say_for
from shrimp.production.plausibility import in_words
from shrimp_book.charts.reference_points import kobe
from shrimp_book.charts.theme import Chart
from shrimp_book.formats import as_heading, decimals, estimate, listed, literal, number, probability
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.catch_survey import production as results
from shrimp_book.report.production import sentences as production_sentences
from shrimp_book.report.tables import findings, headed
from shrimp_book.studies.production import sensitivity

if TYPE_CHECKING:
    from shrimp_book.assessment.catch_survey import CatchSurvey

_LITTLE_LEARNT = 0.8  # the estimate's log SD over the prior's


class StateSpaceResults:
    """The production model with process error. Asking for the estimates of a failed fit raises FitError.

    >>> Assessment("gulf-of-maine").state_space.other_priors(factor=1.5)
    """

    def __init__(self, assessment: CatchSurvey) -> None:
        self._assessment = assessment

    def checks(self) -> Analysis:
        """What sets the stock's scale and whether the fit can be trusted, with a row for each check."""
        fit, in_tonnes = self._assessment.fit("state-space"), self._assessment.data.swept_area
        scale = say(
            "No index is taken to be in tonnes, so a prior on MSY, relative to the highest catch, helps to set the "
            "stock's size."
        )
        if in_tonnes:
            scale = say(
                "A prior on the catchability of {index}, taken as swept-area biomass, helps to set the stock's size.",
                index=literal(listed(map(own_words, in_tonnes))),
            )
        return Analysis(finding=joined([scale, production_sentences.outcome(fit)]), table=findings(fit))

    def estimates(self) -> Analysis:
        """MSY and its kin with 80% limits, and a chart of the fit to each index."""
        return results.estimates(self._assessment, "state-space")

    def kobe(self) -> Chart:
        """Each year's biomass and fishing mortality against their values at MSY."""
        return kobe(*production_sentences.kobe_points(self._passed()))

    def priors(self) -> Analysis:
        """Each prior beside its estimate, with 80% limits."""
        table = self._passed().parameters().dropna(subset="prior_median")
        spread = np.exp(ndtri(LIMITS[1]) * table["prior_log_sd"])
        assumed = table["name"][table["se"] / table["estimate"] > _LITTLE_LEARNT * table["prior_log_sd"]]
        table = table.assign(
            meaning=[as_heading(in_words(name).removeprefix("the ")) for name in table["name"]],
            prior_lower=table["prior_median"] / spread,
            prior_upper=table["prior_median"] * spread,
        )
        return Analysis(
            finding=say(
                "The data add little to the prior for {parameters}.",
                parameters=literal(listed(map(in_words, assumed))),
            )
            if len(assumed)
            else say("The data narrow every prior."),
            table=headed(
                table,
                meaning=say("Quantity"),
                prior_median=(say("Prior"), number),
                prior_lower=(say_for("lower limit", "From"), number),
                prior_upper=(say_for("upper limit", "To"), number),
                estimate=(say("Estimate"), number),
                lower=(say("Lower"), number),
                upper=(say("Upper"), number),
            ),
        )

    def other_priors(self, factor: float = 2) -> Analysis:
        """The last year, with each prior's median in turn divided and multiplied by ``factor``."""
        self._passed()
        assessment = self._assessment
        table = sensitivity.under_other_priors(
            assessment.data.production, assessment.settings.production, factor
        )
        return Analysis(
            finding=_range_in_words(table),
            table=headed(
                table,
                priors=say("Prior's median"),
                biomass_t=say("Biomass (t)"),
                msy_t=say("MSY (t)"),
                b_over_bmsy=(say("Biomass over that at MSY"), decimals(2)),
                p_above_half=(say("Chance above half of that"), probability),
            ),
        )

    def _passed(self) -> TableFit:
        fit = self._assessment.fit("state-space")
        require_converged(fit)
        return fit


def _range_in_words(table: pd.DataFrame) -> str:
    status, msy_t = table["b_over_bmsy"], table["msy_t"]
    text = say(
        "Over these priors, the last biomass is {lowest:.2f} to {highest:.2f} times $B_{{MSY}}$, and MSY "
        "is {least} to {most} t.",
        lowest=status.min(),
        highest=status.max(),
        least=estimate(msy_t.min()),
        most=estimate(msy_t.max()),
    )
    failed = status.isna().sum()
    return joined([text, say("{failed} of the fits failed.", failed=failed) if failed else ""])
