"""What qualifies the status and forecast of a spatial-production stock."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

from shrimp.advice.cautions import Caution
from shrimp.errors import Unavailable
from shrimp.methods.spatial_production.review import SKILL_RATIO, ProductionReview
from shrimp.page.formats import percent, probability, year_ranges

if TYPE_CHECKING:
    from shrimp.methods.spatial_production.assessment import SpatialProduction

_NOTABLE_RISK = 0.05
_NOTABLE_BIAS = 0.05


def own_cautions(assessment: SpatialProduction) -> Iterator[Caution]:
    yield from _surveys(assessment)
    yield from _areas(assessment)
    yield from _model(ProductionReview(assessment))


def _surveys(assessment: SpatialProduction) -> Iterator[Caution]:
    data = assessment.data
    for region in assessment.regions:
        years = set(data.empty_years(region)) - set(data.empty_years("") if region else ())
        if years:
            place = f" in {region}" if region else ""
            text = (
                f"The survey of {year_ranges(sorted(years))} caught next to nothing{place}. The biomass estimated "
                "there is only a sign of collapse, and is left out of the reference points."
            )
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
    if not assessment.has_forecast:
        return
    if not review.shows_density_dependence:
        text = (
            "The forecast assumes that a thinner stock grows faster, but survey error and a short series could "
            "explain that pattern. A forecast recovery may not come."
        )
        yield Caution("density-dependence", text)
    try:
        ratios = review.skill()
    except Unavailable as reason:
        yield Caution("forecast-untested", f"The forecast could not be tested, because {reason}.")
    else:
        for code, rival in (
            ("forecast-skill", "assuming no change"),
            ("predictor-skill", "a model without predictors"),
        ):
            if ratios.get(rival, 0) >= SKILL_RATIO:
                text = (
                    f"In years held out as a test, the forecast did little or no better than {rival}: its error "
                    f"was {ratios[rival]:.2f} times as large."
                )
                yield Caution(code, text)
    if abs(shift := assessment.forecast_shift()) >= _NOTABLE_BIAS:
        text = (
            f"The model has run {'low' if shift > 0 else 'high'} in the past, so its forecast is "
            f"{'raised' if shift > 0 else 'lowered'} by {percent(abs(shift))}."
        )
        yield Caution("forecast-shift", text)
