"""What qualifies the status and forecast of a spatial-production stock."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

from shrimp.advice.cautions import Caution
from shrimp.errors import Unavailable
from shrimp.methods.spatial_production.predator_trigger import predator_rises
from shrimp.methods.spatial_production.review import ProductionReview
from shrimp.methods.spatial_production.sentences import predator_trigger
from shrimp.page.formats import percent, probability, year_ranges

if TYPE_CHECKING:
    from shrimp.methods.spatial_production.assessment import SpatialProduction

EMPTY_SURVEY = "the survey caught next to nothing, so that its estimate is only a sign of collapse"
_NOTABLE_RISK = 0.05
_NOTABLE_BIAS = 0.05


def own_cautions(assessment: SpatialProduction) -> Iterator[Caution]:
    yield from _surveys(assessment)
    yield from _areas(assessment)
    if (rises := predator_rises(assessment))["triggered"].any():
        yield Caution("predator-rise", predator_trigger(rises))
    yield from _model(ProductionReview(assessment))


def _surveys(assessment: SpatialProduction) -> Iterator[Caution]:
    data = assessment.data
    for region in assessment.regions[1:]:  # the whole stock's are among the shared cautions
        if years := set(data.empty_years(region)) - set(data.empty_years("")):
            text = f"The reference points of {region} leave out {year_ranges(years)}, when {EMPTY_SURVEY}."
            yield Caution("empty-survey", text)
    if thin := data.design_index["year"][data.design_index["estimate"].isna()].tolist():
        text = (
            f"The survey of {year_ranges(thin)} missed much of the ground where the stock usually is. Any biomass "
            "given for that ground is inferred from other patches and years."
        )
        yield Caution("extrapolation", text)


def _areas(assessment: SpatialProduction) -> Iterator[Caution]:
    """A stock that is safe as a whole can hide an area that is not."""
    fishing = (
        "If fishing goes on as before" if assessment.settings.model.catch == "none" else "Even with no catch"
    )
    for region in assessment.regions[1:]:
        if (risk := 1 - assessment.status(region).p_above_lrp) >= _NOTABLE_RISK:
            yield Caution(
                "area-status", f"The chance that {region} is below its own LRP is {probability(risk)}."
            )
        if assessment.has_forecast:
            with suppress(Unavailable):
                assessment.projection(region)
                if (risk := assessment.decision_table(region, [0])["p_below_lrp"].iloc[0]) >= _NOTABLE_RISK:
                    text = (
                        f"{fishing}, the chance that {region} is below its own LRP in {assessment.year + 1} is "
                        f"{probability(risk)}."
                    )
                    yield Caution("area-risk", text)


def _model(review: ProductionReview) -> Iterator[Caution]:
    assessment = review.assessment
    if assessment.settings.model.catch == "none":
        text = (
            "The model has no catches, so it cannot tell fishing from natural change, or weigh catch options."
        )
        yield Caution("no-catches", text)
        if assessment.lrp_breached is None:
            text = (
                "If fishing goes on as before, the stock will probably be below its LRP next year. The model cannot "
                "say whether it would be without fishing, which is what decides whether the LRP counts as breached."
            )
            yield Caution("breach-unknown", text)
    if not assessment.has_forecast:
        return
    if not review.shows_density_dependence:
        text = (
            "The forecast assumes that a thinner stock grows faster, but survey error and a short series could "
            "explain that pattern. A forecast recovery may not come."
        )
        yield Caution("density-dependence", text)
    if abs(shift := assessment.forecast_shift()) >= _NOTABLE_BIAS:
        text = (
            f"The model has run {'low' if shift > 0 else 'high'} in the past, so its forecast is "
            f"{'raised' if shift > 0 else 'lowered'} by {percent(abs(shift))}."
        )
        yield Caution("forecast-shift", text)
