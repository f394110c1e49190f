"""What qualifies the status in this report, beyond what any report's can need."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from shrimp.advice.cautions import Caution
from shrimp.methods.delay_difference import prior_sensitivity
from shrimp.methods.delay_difference.ssb_fraction import MIN_SAMPLED_TOWS
from shrimp.page.formats import percent, probability, year_ranges

if TYPE_CHECKING:
    from shrimp.methods.delay_difference.assessment import DelayDifference

_SERIOUS_CHANCE = 0.05


def cautions(assessment: DelayDifference) -> Iterator[Caution]:
    yield from _exhaustion(assessment)
    if assessment.uses_production:
        why = (
            "by the analyst's choice"
            if len(assessment.models) > 1
            else "because there is no recruit index or there are no growth rates"
        )
        text = f"The advice is from a production model, {why}. It cannot foresee a strong or weak year class."
        yield Caution("production-model", text)
    yield from _priors(assessment)
    yield from _basis(assessment)
    yield from _thin_survey(assessment)


def _exhaustion(assessment: DelayDifference) -> Iterator[Caution]:
    if (chance := assessment.projection().is_exhausted.mean()) > _SERIOUS_CHANCE:
        yield Caution(
            "catch-over-biomass",
            f"The chance that the catch since the last survey was more than the whole stock is {probability(chance)}. "
            f"Check the catch of {assessment.year} and its unit before using the status or the projection.",
        )


def _priors(assessment: DelayDifference) -> Iterator[Caution]:
    fit = assessment.fit()
    if fit.penalised:
        effect = prior_sensitivity.effect(prior_sensitivity.other_priors(assessment))
        yield Caution("priors", f"{prior_sensitivity.reason(fit)} {effect}")
    elif fit.plain_fault:
        text = f"The fit is degenerate: {fit.plain_fault}. Its intervals and probabilities should not be relied on."
        yield Caution("degenerate", text)


def _basis(assessment: DelayDifference) -> Iterator[Caution]:
    fractions = assessment.data.ssb_fractions
    if assessment.status_quantity == "ssb_t" and len(assumed := fractions[fractions["is_assumed"]]):
        measured = fractions.index.difference(assumed.index)
        years = (
            f"unknown in {year_ranges(assumed.index)}"
            if len(assumed) <= len(measured) or measured.empty
            else f"known only for {year_ranges(measured)}"
        )
        if assessment.stock.has("survey_samples"):
            years += f" (it needs samples from {MIN_SAMPLED_TOWS} tows or more, across the strata)"
        yield Caution(
            "ssb-fraction-assumed",
            f"The spawners' share of the biomass is {years}. Where it is missing it is taken to be the mean, "
            f"{percent(assumed['fraction'].iloc[0])}, with a CV of {percent(assumed['log_se'].iloc[0])}.",
        )
    if assessment.status_quantity == "biomass_t" and assessment.has_limit_of_unknown_basis:
        yield Caution(
            "limit-basis",
            "A reference point is given in tonnes without saying of what, and is set against total biomass. If it is "
            "in tonnes of spawners, the status is too favourable.",
        )


def _thin_survey(assessment: DelayDifference) -> Iterator[Caution]:
    if assessment.stock.has("tows") and not assessment.stock.has("index"):
        last = assessment.data.swept_area().iloc[-1]
        if last["strata_missed"] or last["strata_with_one_tow"]:
            text = f"The survey of {last['year']:.0f} was thin: it made fewer than two tows in at least one stratum."
            yield Caution("thin-survey", text)
