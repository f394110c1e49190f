"""The state-space production model, as a chapter shows it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import ndtri

from shrimp.charts.reference_points import kobe
from shrimp.charts.theme import Chart
from shrimp.inference.result import TableFit
from shrimp.methods.base import require_converged
from shrimp.methods.catch_survey.bootstrap import LIMITS
from shrimp.methods.catch_survey.production import results, sensitivity
from shrimp.methods.catch_survey.production import sentences as production_sentences
from shrimp.methods.catch_survey.production.plausibility import in_words
from shrimp.page.analysis import Analysis
from shrimp.page.formats import capitalised, decimals, estimate, listed, literal, number, probability
from shrimp.page.sentences import verdict
from shrimp.page.tables import findings, headed

if TYPE_CHECKING:
    from shrimp.methods.catch_survey.assessment import CatchSurvey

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
        if in_tonnes:
            scale = (
                f"A prior on the catchability of {literal(listed(in_tonnes))}, taken as swept-area biomass,"
            )
        else:
            scale = "No index is taken to be in tonnes, so a prior on MSY, relative to the highest catch,"
        outcome = verdict(fit) if fit.converged else production_sentences.failed(fit)
        return Analysis(finding=f"{scale} helps to set the stock's size. {outcome}", table=findings(fit))

    def estimates(self) -> Analysis:
        """MSY and its kin with 80% limits, and a chart of the fit to each index."""
        return results.estimates(self._assessment, "state-space")

    def kobe(self) -> Chart:
        """Each year's biomass and fishing mortality against their values at MSY."""
        return kobe(*production_sentences.kobe_points(self._passed()))

    def priors(self) -> Analysis:
        """Each prior beside its estimate, with 80% limits."""
        table = self._passed().parameters().dropna(subset="prior_median")
        words, spread = table["name"].map(in_words), np.exp(ndtri(LIMITS[1]) * table["prior_log_sd"])
        assumed = words[table["se"] / table["estimate"] > _LITTLE_LEARNT * table["prior_log_sd"]]
        table = table.assign(
            meaning=words.str.removeprefix("the ").map(capitalised),
            prior_lower=table["prior_median"] / spread,
            prior_upper=table["prior_median"] * spread,
        )
        return Analysis(
            finding=f"The data add little to the prior for {literal(listed(assumed))}."
            if len(assumed)
            else "The data narrow every prior.",
            table=headed(
                table,
                meaning="Quantity",
                prior_median=("Prior", number),
                prior_lower=("From", number),
                prior_upper=("To", number),
                estimate=("Estimate", number),
                lower=("Lower", number),
                upper=("Upper", number),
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
                priors="Prior's median",
                biomass_t="Biomass (t)",
                msy_t="MSY (t)",
                b_over_bmsy=("Biomass over that at MSY", decimals(2)),
                p_above_half=("Chance above half of that", probability),
            ),
        )

    def _passed(self) -> TableFit:
        fit = self._assessment.fit("state-space")
        require_converged(fit)
        return fit


def _range_in_words(table: pd.DataFrame) -> str:
    status, msy_t = table["b_over_bmsy"], table["msy_t"]
    text = (
        f"Over these priors, the last biomass is {status.min():.2f} to {status.max():.2f} times $B_{{MSY}}$, and MSY "
        f"is {estimate(msy_t.min())} to {estimate(msy_t.max())} t."
    )
    return text + f" {status.isna().sum()} of the fits failed." * bool(status.isna().any())
