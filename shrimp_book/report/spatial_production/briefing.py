"""What the summary takes from this report: its findings in brief, its four panels, and its cautions."""

from collections.abc import Iterator
from contextlib import suppress

from shrimp.errors import Unavailable
from shrimp.inference.result import Check
from shrimp.language import english, joined, own_words, say
from shrimp.spatial_production.density_dependence import shows_density_dependence
from shrimp.spatial_production.fitting import EMPTY_SURVEY
from shrimp.spatial_production.forecast import forecast_shift
from shrimp_book.charts.series import HALF, catch_and_tac, note, scaled
from shrimp_book.charts.theme import panels
from shrimp_book.formats import listed, literal, percent, probability, year_ranges
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared import grading, sentences, status_sentences, trends
from shrimp_book.report.shared.briefing import PANEL_HEIGHT, Approach, Briefing, panel
from shrimp_book.report.shared.cautions import ZONE, Caution, Stake, share
from shrimp_book.report.shared.first_page import FirstPage, Spare
from shrimp_book.report.spatial_production import capacity, effects
from shrimp_book.report.spatial_production.advice import Advice
from shrimp_book.report.spatial_production.names import area_name, noun
from shrimp_book.report.spatial_production.reference_points import zones
from shrimp_book.studies.spatial_production.study import SpatialProductionStudy

_NOTABLE_RISK, _NOTABLE_BIAS = 0.05, 0.05


def approach(study: SpatialProductionStudy) -> Approach:
    model = study.settings.model
    causes = [say("its density the year before"), *(literal(noun(name)) for name in model.predictors)]
    summary = say(
        "A spatial surplus production model is fitted in two stages {{cite:p}}`pedersen2022`. The survey's tows are "
        "smoothed over patches of the shelf, and each patch's yearly production is then related to {causes}.",
        causes=listed(causes),
    )
    net = say("The model has no catches, so its production is what remained after fishing.")
    summary = summary if study.has_catches else joined([summary, net])
    return Approach(english("Single stock assessment model"), english("Surplus production"), summary)


def briefing(study: SpatialProductionStudy, checks: list[Check]) -> Briefing:
    next_year = Advice(study).decisions()
    predictors = listed(literal(noun(name)) for name in study.settings.model.predictors)
    biomass = study.series("biomass_t")
    enters = say(
        "The forecast takes account of {predictors}, but the reference points do not.", predictors=predictors
    )
    long_view = trends.in_brief(
        say("total biomass"), trends.by_year(biomass), trends.by_year(study.survey_index)
    )
    page = FirstPage(
        status=[[Spare(zones(study), 3)]],
        trends=[[*long_view, Spare(trends.fishing(study.series("exploitation")), 7)]],
        ecosystem=[[effects.finding(study.fit())]],
        risks=[] if study.has_outlook else [[next_year.finding]],
    )
    caption = say("Median total biomass in {year}, with its 95% interval.", year=study.year + 1)
    return Briefing(
        page=page,
        status=status_sentences.stock_status(study.status()),
        other_evidence=_chances_by_area(study),
        trends={
            say("Biomass"): sentences.latest(say("total biomass"), biomass),
            say("Exploitation"): sentences.exploitation(study.series("exploitation")),
        },
        ecosystem=enters if predictors else say("No measure of the ecosystem enters the advice."),
        reliability=grading.reliability(study.fit(), grading.tally(checks)),
        panels=_panels(study),
        decisions=next_year.table,
        decisions_caption=joined([caption, next_year.legend]),
    )


def _chances_by_area(study: SpatialProductionStudy) -> str:
    chances = listed(
        say(
            "{chance} for {area}",
            chance=probability(study.status(one).p_above_lrp),
            area=literal(area_name(one)),
        )
        for one in study.regions[1:]
    )
    return chances and say(
        "Against each area's own LRP, the probability of being above it is {chances}.", chances=chances
    )


def _panels(study: SpatialProductionStudy) -> Analysis:
    status, removal = study.status(), study.settings.advice.removal_reference
    levels = {say("LRP"): status.lrp, say("USR"): status.usr}
    lines = capacity.lines(study.fit(), "")
    charts = [
        catch_and_tac(study.official_catch, say("A  Catch"), HALF, PANEL_HEIGHT),
        panel(
            study.series("biomass_t"),
            say("Biomass (t)"),
            survey=study.survey_as_stock,
            levels=levels,
            title=say("B  Biomass"),
        ),
        panel(
            scaled(study.series("exploitation"), 100),
            say("Catch over biomass (%)"),
            levels={say("RR"): removal and 100 * removal},
            title=say("C  Exploitation"),
        ),
        panel(lines, say("Tonnes"), title=say("D  Carrying capacity"))
        if len(lines[say("Capacity")])
        else note(say("Not estimated"), say("D  Carrying capacity"), HALF, PANEL_HEIGHT),
    ]
    legend = say(
        "(A) Catch, with any TAC as a black mark. (B) Biomass, the survey (circles) and reference points. (C) "
        "Exploitation, with any removal reference (RR). (D) The biomass that each year's conditions could "
        "sustain, shown in place of recruitment, which this model does not estimate. Ribbons are 95% intervals."
    )
    return Analysis(chart=panels(charts), legend=legend)


def own_cautions(study: SpatialProductionStudy, is_breach_unknown: bool) -> Iterator[Caution]:
    yield from _surveys(study)
    yield from _areas(study)
    yield from effects.trigger_cautions(study.fit())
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
        stake = Stake(say("The last survey missed much of the stock's ground"), "either", 0.6)
        yield Caution("extrapolation", text, stake if study.year in thin else None)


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
            yield _of_area("area-status", say(words, area=area, risk=probability(risk)), area, risk)
        if study.has_forecast:
            with suppress(Unavailable):
                if (risk := study.projection(region).next_risk("average")) >= _NOTABLE_RISK:
                    text = say(next_year, area=area, year=study.year + 1, risk=probability(risk))
                    yield _of_area("area-risk", text, area, risk)


def _of_area(code: str, text: str, area: str, risk: float) -> Caution:
    cause = say(
        "The total hides a chance of {risk} that {area} is below its own LRP now or next year",
        risk=probability(risk),
        area=area,
    )
    return Caution(code, text, Stake(cause, "riskier", share(risk), "area"))


def _model(study: SpatialProductionStudy, is_breach_unknown: bool) -> Iterator[Caution]:
    if not study.has_catches:
        text = say(
            "The model has no catches, so it cannot tell fishing from natural change, or weigh catch options."
        )
        need = say("Assemble the catches by year and place, without which no catch option can be weighed.")
        yield Caution("no-catches", text, Stake(say("The model has no catches"), "either", 0.5), need)
        if is_breach_unknown:
            text = say(
                "If fishing goes on as before, the stock will probably be below its LRP next year. The model cannot "
                "say whether it would be without fishing, which is what decides whether the LRP counts as breached."
            )
            cause = say("Fishing as before will probably put the stock below its LRP next year")
            yield Caution("breach-unknown", text, Stake(cause, "riskier", ZONE))
    if not study.has_forecast:
        return
    if not shows_density_dependence(study.fit()):
        text = say(
            "The forecast assumes that a thinner stock grows faster, but survey error and a short series could "
            "explain that pattern. A forecast recovery may not come."
        )
        cause = say("The forecast counts on a thinner stock growing faster, which the data do not show")
        yield Caution("density-dependence", text, Stake(cause, "riskier", 0.4))
    if abs(shift := forecast_shift(study.fit())) >= _NOTABLE_BIAS:
        size = percent(abs(shift))
        if shift > 0:
            text = say("The model has run low in the past, so its forecast is raised by {size}.", size=size)
        else:
            text = say("The model has run high in the past, so its forecast is lowered by {size}.", size=size)
        yield Caution("forecast-shift", text)
