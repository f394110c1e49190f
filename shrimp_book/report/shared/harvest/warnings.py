"""What is wrong with a rule or with its TAC. The first page says each in bold, and ``summary.json`` lists them."""

from collections.abc import Iterator

from shrimp.advice import Tac, Trial
from shrimp.language import joined, say
from shrimp_book.formats import literal, percent, probability
from shrimp_book.report.shared.cautions import Caution
from shrimp_book.report.shared.harvest.names import as_rate, whole_stock
from shrimp_book.studies.harvest import Managed

_NOTABLE_RISE = 0.02  # in a risk; less could be the noise of the draws
_JUST_OVER = 1 + 1e-9


def of(managed: Managed, tac: Tac) -> list[Caution]:
    trial = managed.trial
    cap = (trial and _risky_cap(trial)) or _cap_above_rate(tac)
    return [*_policy(managed, tac), *_risk(trial), *filter(None, [cap]), *_removal(managed, tac)]


def in_bold(managed: Managed, tac: Tac) -> str:
    found = joined(literal(warning.text) for warning in of(managed, tac))
    return found and joined(["**", found, "**"], "")


def _policy(managed: Managed, tac: Tac) -> Iterator[Caution]:
    if tac.tac_t and managed.is_critical:
        yield Caution("breach", say("That TAC breaks DFO's policy of keeping removals as low as possible."))
    elif "critical" in tac.departures:
        yield Caution(
            "critical", say("The rule breaks DFO's policy, since it allows fishing in the critical zone.")
        )
    if "cautious" in tac.departures:
        text = say(
            "The rule breaks DFO's policy for the cautious zone, since its rate does not fall with the stock."
        )
        yield Caution("cautious", text)


def _cap_above_rate(tac: Tac) -> Caution | None:
    """A cap on change slows a cut, so it can push the rate above the rule's own."""
    if tac.tac_t > max(tac.rates) * tac.base_t * _JUST_OVER:
        text = say(
            "The cap holds the TAC above even the rule's highest rate of {rate}.",
            rate=as_rate(max(tac.rates)),
        )
        return Caution("cap-rate", text)
    if tac.tac_t > tac.uncapped_t and (tac.status.zone == "cautious" or tac.rate < max(tac.rates)):
        text = say(
            "The cap holds the TAC above the rule's rate of {rate}, where that should fall with the stock.",
            rate=as_rate(tac.rate),
        )
        return Caution("cap-rate", text)
    return None


def _removal(managed: Managed, tac: Tac) -> Iterator[Caution]:
    if not (limit := managed.removal_rate):
        return
    values = {"limit": as_rate(limit), "base": whole_stock(tac.status.quantity)}
    limit_t = limit * managed.biomass_t * _JUST_OVER
    if tac.tac_t > limit_t:
        yield Caution(
            "removal", say("That TAC is above the removal reference of {limit} of {base}.", **values)
        )
    elif max(tac.rates) * tac.base_t > limit_t:
        text = say("The rule's highest rate is above the removal reference of {limit} of {base}.", **values)
        yield Caution("removal", text)


def _risky_cap(trial: Trial) -> Caution | None:
    level = trial.future.options.risk_levels[0]
    capped, free = (trial.worst_risk("blended", form.name) for form in (trial.tac, trial.tac.forms[-1]))
    if not (capped > level and (free <= level or capped - free >= _NOTABLE_RISE)):
        return None
    values = {"years": trial.years, "free": probability(free)}
    text = say("Its cap slows later cuts: without it, the {years}-year risk is {free}.", **values)
    if trial.tac.tac_t > trial.tac.uncapped_t:
        text = say(
            "Its cap holds the TAC at a risky level, now and in later years: without it, the {years}-year risk is "
            "{free}.",
            **values,
        )
    return Caution("cap-risk", text)


def _risk(trial: Trial | None) -> Iterator[Caution]:
    if not trial:
        yield Caution("untested", say("The rule is untested, so its risks are not known."))
        return
    level, risk = trial.future.options.risk_levels[0], trial.worst_risk("blended")
    stated = {"risk": percent(level)}
    if trial.worst_risk("blended", "no catch") > level:
        if (added := trial.added_risk("blended") or 0) > level:
            text = say(
                "Over {years} years, {added} of the futures that stay above the LRP with no catch fall below it under "
                "the rule, against a stated risk of {risk}.",
                years=trial.years,
                added=percent(added, int(percent(added) == percent(level))),
                **stated,
            )
            yield Caution("risk", text)
        elif not trial.future.is_breached:
            yield Caution("unfished-risk", say("Even no catch exceeds the stated risk of {risk}.", **stated))
    elif risk > level and probability(risk) == percent(level):
        yield Caution("risk", say("The rule is just over the stated risk of {risk}.", **stated))
    elif risk > level:
        yield Caution("risk", say("The rule exceeds the stated risk of {risk}.", **stated))
    elif trial.worst_risk("recent") > level:
        text = say("The rule exceeds the stated risk of {risk} if recent productivity lasts.", **stated)
        yield Caution("recent-risk", text)
