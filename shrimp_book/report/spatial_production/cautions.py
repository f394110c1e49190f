"""What qualifies the status and forecast of a spatial-production stock."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

from shrimp.errors import Unavailable
from shrimp.language import english, own_words, say
from shrimp_book.formats import percent, probability, year_ranges
from shrimp_book.report.shared.cautions import Caution
from shrimp_book.report.spatial_production.predator_trigger import predator_rises
from shrimp_book.report.spatial_production.sentences import predator_trigger
from shrimp_book.studies.spatial_production.review import ProductionReview

if TYPE_CHECKING:
    from shrimp_book.assessment.spatial_production import SpatialProduction

EMPTY_SURVEY = english("the survey caught next to nothing, so that its estimate is only a sign of collapse")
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
            text = say(
                "The reference points of {area} leave out {years}, when {reason}.",
                area=own_words(region),
                years=year_ranges(years),
                reason=EMPTY_SURVEY,
            )
            yield Caution("empty-survey", text)
    if thin := data.design_index["year"][data.design_index["estimate"].isna()].tolist():
        text = say(
            "The survey of {years} missed much of the ground where the stock usually is. Any biomass given for that "
            "ground is inferred from other patches and years.",
            years=year_ranges(thin),
        )
        yield Caution("extrapolation", text)


def _areas(assessment: SpatialProduction) -> Iterator[Caution]:
    """A stock that is safe as a whole can hide an area that is not."""
    if assessment.settings.model.catch == "none":
        next_year = english(
            "If fishing goes on as before, the chance that {area} is below its own LRP in {year} is {risk}."
        )
    else:
        next_year = english(
            "Even with no catch, the chance that {area} is below its own LRP in {year} is {risk}."
        )
    for region in assessment.regions[1:]:
        area = own_words(region)
        if (risk := 1 - assessment.status(region).p_above_lrp) >= _NOTABLE_RISK:
            text = say(
                "The chance that {area} is below its own LRP is {risk}.", area=area, risk=probability(risk)
            )
            yield Caution("area-status", text)
        if assessment.has_forecast:
            with suppress(Unavailable):
                assessment.projection(region)
                if (risk := assessment.decision_table(region, [0])["p_below_lrp"].iloc[0]) >= _NOTABLE_RISK:
                    text = say(next_year, area=area, year=assessment.year + 1, risk=probability(risk))
                    yield Caution("area-risk", text)


def _model(review: ProductionReview) -> Iterator[Caution]:
    assessment = review.assessment
    if assessment.settings.model.catch == "none":
        text = say(
            "The model has no catches, so it cannot tell fishing from natural change, or weigh catch options."
        )
        yield Caution("no-catches", text)
        if assessment.lrp_breached is None:
            text = say(
                "If fishing goes on as before, the stock will probably be below its LRP next year. The model cannot "
                "say whether it would be without fishing, which is what decides whether the LRP counts as breached."
            )
            yield Caution("breach-unknown", text)
    if not assessment.has_forecast:
        return
    if not review.shows_density_dependence:
        text = say(
            "The forecast assumes that a thinner stock grows faster, but survey error and a short series could "
            "explain that pattern. A forecast recovery may not come."
        )
        yield Caution("density-dependence", text)
    if abs(shift := assessment.forecast_shift()) >= _NOTABLE_BIAS:
        size = percent(abs(shift))
        if shift > 0:
            text = say("The model has run low in the past, so its forecast is raised by {size}.", size=size)
        else:
            text = say("The model has run high in the past, so its forecast is lowered by {size}.", size=size)
        yield Caution("forecast-shift", text)
