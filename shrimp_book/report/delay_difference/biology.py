"""Whether a fit's growth and mortality could be an animal's. A fit can follow the survey with neither being so.

The estimates hardly depend on them, since an error in one is offset in the other. The projections do.
"""

import numpy as np

from shrimp.delay_difference.projection import growth_after
from shrimp.errors import Unavailable
from shrimp.inference.result import Z_95, Check
from shrimp.language import english, joined, say
from shrimp.survey.growth import ASYMPTOTE_RANGE, GrowthCurve
from shrimp_book.formats import fixed, percent
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.cautions import Caution, Graded, Stake, Way, from_checks, share
from shrimp_book.report.shared.grading import grade_table
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy

_GROWTH, _MORTALITY = english("Growth"), english("Natural mortality")
_INCREASE = english("Unbounded increase")
_MOST_GROWTH, _MOST_RECRUIT_GROWTH = 2, 10  # multiples of weight in a year
_MORTALITY_OVER_K = (0.75, 4.5)  # half to three times the usual 1.5
_LEAST_SHRIMP_MORTALITY = np.log(10) / 10  # leaves a tenth alive after ten years, which few Pandalus reach
_MOST_INCREASE = 2 ** (1 / 30)  # doubles the stock within the longest projection


def faults(study: DelayDifferenceStudy) -> list[Caution]:
    """What qualifies the projections. It needs no refit."""
    return from_checks(checks(study), "outlook-biology")


def checks(study: DelayDifferenceStudy) -> list[Check]:
    """Of the model behind the advice, at the rates that it projects with. A production model has none."""
    if study.uses_production or not study.gives_advice:
        return []
    data, settings, fit = study.data, study.settings, study.fit()
    g, g_recruits = growth_after(study.year, data.measured_growth, settings.advice.growth)
    rate = float(fit.next_mortality(fit.theta))
    of_growth, k = growth_rates(g, g_recruits), None
    if data.growth_source != "growth":
        of_curve, k = growth_curve(data.lengths.curve, data.lengths.longest_mm), data.lengths.curve.k
        if of_curve.status != "pass" or of_growth.status == "pass":
            of_growth = of_curve
    is_shrimp = (settings.species or "").lower().startswith("pandalus")
    prior = settings.model.weak_priors.mean_mortality
    return [of_growth, mortality(rate, k, is_shrimp, prior), increase(g, rate)]


def growth_curve(curve: GrowthCurve, longest_mm: float) -> Check:
    sizes = {"asymptote": curve.asymptotic_mm, "longest": longest_mm}
    lengths = say(
        "The growth curve levels off at {asymptote:.0f} mm, and almost no animal in the survey is over "
        "{longest:.0f} mm.",
        **sizes,
    )
    least_mm, most_mm = longest_mm * np.array(ASYMPTOTE_RANGE)
    if curve.asymptotic_mm > most_mm:
        return _of_growth(lengths, is_fast=True)
    if curve.asymptotic_mm < least_mm:
        short = say(
            "The growth curve levels off at {asymptote:.0f} mm, though animals in the survey reach {longest:.0f} mm.",
            **sizes,
        )
        return _of_growth(short, is_fast=False)
    if curve.at_limit:
        text = say(
            "The survey's lengths do not settle the growth curve, whose fit ran to a limit. The projections may be "
            "too hopeful or too gloomy."
        )
        return _warning(_GROWTH, text, say("The survey does not settle how fast shrimp grow"), "either")
    held = say("That level was set from the longest animals, because the modes could not fix it.")
    return Check(_GROWTH, "pass", joined([lengths, held if curve.unheld_mm else ""]))


def growth_rates(g: float, g_recruits: float) -> Check:
    """Survivors gain weight, and the young gain it fastest."""
    rates = say(
        "In a year, a survivor's weight is multiplied by {biomass:.2f} and a recruit's by {recruits:.2f}.",
        biomass=g,
        recruits=g_recruits,
    )
    is_fast = g > _MOST_GROWTH or g_recruits > _MOST_RECRUIT_GROWTH
    if is_fast or not 1 <= g <= g_recruits:
        return _of_growth(rates, is_fast)
    return Check(_GROWTH, "pass", rates)


def _of_growth(finding: str, is_fast: bool) -> Check:
    need = say(
        "Measure growth independently of the survey's length modes, since the rates in use are implausible."
    )
    if is_fast:
        text = joined([finding, say("Growth is probably overstated, so the projections may be too hopeful.")])
        return _warning(_GROWTH, text, say("The model's shrimp grow implausibly fast"), "riskier", need)
    text = joined([finding, say("Growth is probably understated, so the projections may be too gloomy.")])
    return _warning(_GROWTH, text, say("The model's shrimp grow implausibly slowly"), "safer", need)


def mortality(rate: float, k: float | None, is_shrimp: bool, prior: tuple[float, float]) -> Check:
    """Against the curve's ``k``, or else the 95% range of the ``prior`` (median, log SD), and a shrimp's life span."""
    least, most = prior[0] * np.exp(Z_95 * prior[1] * np.array([-1, 1]))
    if k is not None:
        least, most = k * np.array(_MORTALITY_OVER_K)
    if is_shrimp:
        least = max(least, _LEAST_SHRIMP_MORTALITY)
    text = english("Natural mortality is {rate} a year, within a plausible {least} to {most}.")
    if rate < least:
        text = english(
            "Natural mortality is {rate} a year in the model, and under {least} is implausible for this "
            "animal. The projections are probably too hopeful, above all if recruitment stays weak."
        )
    elif rate > most:
        text = english(
            "Natural mortality is {rate} a year in the model, and over {most} is implausible for this "
            "animal. The projections may be too gloomy if recruitment is weak, and too hopeful if it is strong."
        )
    text = say(text, rate=fixed(rate, 2), least=fixed(least, 2), most=fixed(most, 2))
    if not least <= rate <= most and fixed(rate, 2) in (fixed(least, 2), fixed(most, 2)):
        text = say(
            "Natural mortality is {rate} a year in the model, which is just outside what is plausible for this animal.",
            rate=fixed(rate, 2),
        )
    if least <= rate <= most:
        return Check(_MORTALITY, "pass", text)
    need = say(
        "Measure natural mortality, or the share of recruits that the survey catches, since the model's {rate} a year "
        "is implausible.",
        rate=fixed(rate, 2),
    )
    if rate < least:
        return _warning(
            _MORTALITY, text, say("The model's natural mortality is implausibly low"), "riskier", need
        )
    return _warning(
        _MORTALITY, text, say("The model's natural mortality is implausibly high"), "either", need
    )


def increase(g: float, rate: float) -> Check:
    factor = g * np.exp(-rate)
    size = percent(abs(factor - 1))
    if factor > _MOST_INCREASE:
        text = say(
            "With no fishing, the model's stock would grow by {size} a year for ever, even with no recruits. No real "
            "stock can, so the projections are too hopeful, and more so with each year.",
            size=size,
        )
        cause = say(
            "Unfished, the model's stock would grow by {size} a year for ever, even with no recruits",
            size=size,
        )
        return Graded(_INCREASE, "warn", text, Stake(cause, "riskier", share(1), "biology"))
    if factor < 1 / _MOST_INCREASE:
        text = say(
            "With no fishing and no recruits, the model's stock would shrink by {size} a year.", size=size
        )
    else:
        text = say(
            "Growth about balances natural deaths: with no fishing and no recruits, the model's stock would be "
            "multiplied by {factor:.2f} each year. A real one would in time die out.",
            factor=factor,
        )
    return Check(_INCREASE, "pass", text)


def _warning(name: str, text: str, cause: str, way: Way, need: str = "") -> Check:
    """Every year of a projection carries such an error, so only an endless increase weighs more."""
    return Graded(name, "warn", text, Stake(cause, way, 0.85, "biology"), need)


def analysis(study: DelayDifferenceStudy) -> Analysis:
    if not (graded := checks(study)):
        raise Unavailable(say("no delay-difference model gives advice"))
    finding = say("The model's biology passed these checks.")
    if any(check.status != "pass" for check in graded):
        finding = say(
            "**The model's biology is not plausible, which qualifies the projections.** Check the growth rates "
            "and the catchability of recruits: a model that is given too few recruits makes up for them with too "
            "little mortality."
        )
    return Analysis(finding=finding, table=grade_table({say("Grade"): graded}))
