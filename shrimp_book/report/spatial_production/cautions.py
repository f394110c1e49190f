"""What qualifies the status and forecast of a spatial-production stock."""

from collections.abc import Iterator
from contextlib import suppress

from shrimp.errors import Unavailable
from shrimp.language import english, own_words, say
from shrimp.spatial_production.density_dependence import shows_density_dependence
from shrimp.spatial_production.fitting import EMPTY_SURVEY
from shrimp.spatial_production.forecast import forecast_shift
from shrimp_book.formats import percent, probability, year_ranges
from shrimp_book.report.shared.cautions import Caution
from shrimp_book.report.spatial_production import predator_trigger
from shrimp_book.studies.spatial_production.study import SpatialProductionStudy

_NOTABLE_RISK = 0.05
_NOTABLE_BIAS = 0.05


def own_cautions(study: SpatialProductionStudy, is_breach_unknown: bool) -> Iterator[Caution]:
    yield from _surveys(study)
    yield from _areas(study)
    yield from predator_trigger.cautions(study.fit())
    yield from _model(study, is_breach_unknown)


def _surveys(study: SpatialProductionStudy) -> Iterator[Caution]:
    data = study.data
    for region in study.regions[1:]:  # the whole stock's are among the shared cautions
        if years := set(data.empty_years(region)) - set(data.empty_years("")):
            words = english("The reference points of {area} leave out {years}, when {reason}.")
            text = say(words, area=own_words(region), years=year_ranges(years), reason=EMPTY_SURVEY)
            yield Caution("empty-survey", text)
    if thin := data.design_index["year"][data.design_index["estimate"].isna()].tolist():
        text = say(
            "The survey of {years} missed much of the ground where the stock usually is. Any biomass given for that "
            "ground is inferred from other patches and years.",
            years=year_ranges(thin),
        )
        yield Caution("extrapolation", text)


def _areas(study: SpatialProductionStudy) -> Iterator[Caution]:
    """A stock that is safe as a whole can hide an area that is not."""
    next_year = english(
        "Even with no catch, the chance that {area} is below its own LRP in {year} is {risk}."
    )
    if not study.has_catches:
        next_year = english(
            "If fishing goes on as before, the chance that {area} is below its own LRP in {year} is {risk}."
        )
    for region in study.regions[1:]:
        area = own_words(region)
        if (risk := 1 - study.status(region).p_above_lrp) >= _NOTABLE_RISK:
            words = english("The chance that {area} is below its own LRP is {risk}.")
            yield Caution("area-status", say(words, area=area, risk=probability(risk)))
        if study.has_forecast:
            with suppress(Unavailable):
                if (risk := study.projection(region).next_risk("average")) >= _NOTABLE_RISK:
                    text = say(next_year, area=area, year=study.year + 1, risk=probability(risk))
                    yield Caution("area-risk", text)


def _model(study: SpatialProductionStudy, is_breach_unknown: bool) -> Iterator[Caution]:
    if not study.has_catches:
        text = say(
            "The model has no catches, so it cannot tell fishing from natural change, or weigh catch options."
        )
        yield Caution("no-catches", text)
        if is_breach_unknown:
            text = say(
                "If fishing goes on as before, the stock will probably be below its LRP next year. The model cannot "
                "say whether it would be without fishing, which is what decides whether the LRP counts as breached."
            )
            yield Caution("breach-unknown", text)
    if not study.has_forecast:
        return
    if not shows_density_dependence(study.fit()):
        text = say(
            "The forecast assumes that a thinner stock grows faster, but survey error and a short series could "
            "explain that pattern. A forecast recovery may not come."
        )
        yield Caution("density-dependence", text)
    if abs(shift := forecast_shift(study.fit())) >= _NOTABLE_BIAS:
        size = percent(abs(shift))
        if shift > 0:
            text = say("The model has run low in the past, so its forecast is raised by {size}.", size=size)
        else:
            text = say("The model has run high in the past, so its forecast is lowered by {size}.", size=size)
        yield Caution("forecast-shift", text)
