"""What qualifies the status in this report, beyond what any report's can need."""

from collections.abc import Iterator

from shrimp.delay_difference.ssb_fraction import MIN_SAMPLED_TOWS
from shrimp.language import english, joined, say
from shrimp_book.formats import percent, probability, year_ranges
from shrimp_book.report.delay_difference import biology, priors
from shrimp_book.report.delay_difference.status import faults, other_statuses
from shrimp_book.report.shared.cautions import VOID, ZONE, Caution, Stake, share
from shrimp_book.report.shared.sentences import change
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy

_SERIOUS_CHANCE = 0.05


def cautions(study: DelayDifferenceStudy) -> Iterator[Caution]:
    yield from _exhaustion(study)
    yield from biology.faults(study)
    yield from _other_models(study)
    yield from _recruits(study)
    yield from _production(study)
    yield from _priors(study)
    yield from _basis(study)
    yield from _thin_survey(study)


def _exhaustion(study: DelayDifferenceStudy) -> Iterator[Caution]:
    if (chance := study.projection().is_exhausted.mean()) > _SERIOUS_CHANCE:
        text = say(
            "The chance that the catch since the last survey was more than the whole stock is {chance}. Check the "
            "catch of {year} and its unit before using the status or the projection.",
            chance=probability(chance),
            year=study.year,
        )
        cause = say("The catch of {year} may have been more than the whole stock", year=study.year)
        yield Caution("catch-over-biomass", text, Stake(cause, "riskier", VOID))


def _other_models(study: DelayDifferenceStudy) -> Iterator[Caution]:
    """One that has no fault, and that puts the stock on the other side of the LRP."""
    is_above = study.status().value > study.status().lrp
    for fit, other in other_statuses(study):
        if (other.value > other.lrp) != is_above and not faults(study, fit):
            values = {"model": fit.label, "chance": probability(other.p_above_lrp)}
            text = say(
                "{model} is sound too, and by it the chance of being above the LRP is {chance}.", **values
            )
            cause = say("Another sound model puts the stock on the other side of the LRP")
            yield Caution(
                "models-disagree", text, Stake(cause, "worse" if is_above else "better", ZONE, "zone")
            )


def discounted_recruits(study: DelayDifferenceStudy) -> tuple[float, float] | None:
    """The survey's last two values, if the model follows their change by less than two thirds."""
    modelled = study.informed_series("recruits_t").tail(2)
    survey = study.data.index_series("recruits_t").tail(2)
    if len(modelled) < 2 or survey["year"].tolist() != modelled["year"].tolist():
        return None
    (before, after), (fitted_before, fitted_after) = survey["estimate"], modelled["estimate"]
    is_followed = before > 0 and 2 / 3 < after / before * fitted_before / fitted_after < 3 / 2
    return None if is_followed else (before, after)


def _recruits(study: DelayDifferenceStudy) -> Iterator[Caution]:
    """Only a change of twofold or more, since the recruit survey is noisy."""
    before, after = discounted_recruits(study) or (1, 1)
    if max(before, after) > 2 * min(before, after):
        moved = change(say("The last survey's recruit biomass"), before, after)
        cause = say("The model discounts a sharp rise in the last survey's recruits")
        if after < before:
            cause = say(
                "The model discounts a fall of {size} in the last survey's recruits",
                size=percent(1 - after / before),
            )
        text = say(
            "{change}. The projections largely discount that, and the next survey will test it.", change=moved
        )
        yield Caution("outlook-recruits", text, Stake(cause, "riskier" if after < before else "safer", 0.4))


def _production(study: DelayDifferenceStudy) -> Iterator[Caution]:
    if not study.uses_production:
        return
    why = say("The advice is from a production model, by the analyst's choice.")
    if len(study.models) == 1:
        why = say(
            "The advice is from a production model, because there is no recruit index or there are no growth rates."
        )
    text = joined([why, say("It cannot foresee a strong or weak year class.")])
    need = say("Obtain an index of recruits and yearly growth rates, so that year classes can be foreseen.")
    yield Caution("production-model", text, need=need if len(study.models) == 1 else "")


def _priors(study: DelayDifferenceStudy) -> Iterator[Caution]:
    fit = study.fit()
    if fit.penalised:
        others = priors.under_others(study)
        stake = Stake(say("Assumptions that the data cannot test decide the zone"), "either", ZONE, "zone")
        text = joined([priors.reason(fit, in_full=True), priors.effect(others)])
        yield Caution(
            "priors", text, stake if others["times_lrp"].min() < 1 < others["times_lrp"].max() else None
        )
    elif fit.plain_fault:
        text = say(
            "The fit is degenerate: {fault}. Its intervals and probabilities should not be relied on.",
            fault=fit.plain_fault,
        )
        yield Caution("degenerate", text, Stake(say("The fit is surer than the data allow"), "riskier", 0.8))


def _basis(study: DelayDifferenceStudy) -> Iterator[Caution]:
    fractions = study.data.ssb_fractions
    if study.is_on_ssb and len(assumed := fractions[fractions["is_assumed"]]):
        measured, why = fractions.index.difference(assumed.index), ""
        if study.stock.has("survey_samples"):
            why = say(
                "(it needs samples from {count} tows or more, across the strata)", count=MIN_SAMPLED_TOWS
            )
        if len(assumed) <= len(measured) or measured.empty:
            gap, years = english("The spawners' share of the biomass is unknown in {years}."), assumed.index
        else:
            gap, years = english("The spawners' share of the biomass is known only for {years}."), measured
        filling = say(
            "Where it is missing it is taken to be the mean, {mean}, with a CV of {cv}.",
            mean=percent(assumed["fraction"].iloc[0]),
            cv=percent(assumed["log_se"].iloc[0]),
        )
        gap = say(gap, years=joined([year_ranges(years), why]))
        stake = None
        if study.year in assumed.index:
            cause = say("The spawners' share of the stock was not measured in {year}", year=study.year)
            stake = Stake(cause, "either", share(2 * assumed["log_se"].iloc[0]))
        need = say(
            "Recover any samples of sex and maturity from the surveys of {years}, since SSB is assumed in those years.",
            years=year_ranges(assumed.index),
        )
        yield Caution("ssb-fraction-assumed", joined([gap, filling]), stake, need)
    if not study.is_on_ssb and study.has_limit_of_unknown_basis:
        text = say(
            "A reference point is given in tonnes without saying of what, and is set against total biomass. If it is "
            "in tonnes of spawners, the status is too favourable."
        )
        cause = say("A reference point that may be in tonnes of spawners is set against total biomass")
        yield Caution("limit-basis", text, Stake(cause, "worse", ZONE))


def _thin_survey(study: DelayDifferenceStudy) -> Iterator[Caution]:
    if study.stock.has("tows") and not study.stock.has("index"):
        last = study.data.swept_area().iloc[-1]
        if last["strata_missed"] or last["strata_with_one_tow"]:
            text = say(
                "The survey of {year} was thin: it made fewer than two tows in at least one stratum.",
                year=int(last["year"]),
            )
            yield Caution(
                "thin-survey", text, Stake(say("The last survey made few tows in some strata"), "either", 0.3)
            )
