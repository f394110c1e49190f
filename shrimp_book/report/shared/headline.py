"""The catch advice of the first page: DFO's policy for the zone, a small table of risks, and any limit on the catch."""

from shrimp.advice.allowable_catch import Tac
from shrimp.advice.future import Option
from shrimp.language import joined, say
from shrimp_book.formats import capitalised, literal, percent, probability
from shrimp_book.report.shared import risks
from shrimp_book.report.shared.first_page import Bullet, Spare
from shrimp_book.report.shared.harvest import first_page, removal
from shrimp_book.report.shared.prospects import Prospects
from shrimp_book.studies.harvest import Managed

_NOTABLE_RISK, _NOTABLE_GAP = 0.2, 0.05


def decision(managed: Managed) -> list[Bullet]:
    return [[policy(managed), removal.overrun(managed)], *first_page.bullets(managed)]


def breach(managed: Managed) -> str:
    """A sentence on why the LRP counts as breached, which is empty if it does not."""
    if managed.status.p_above_lrp < 0.5:
        return say("The LRP is breached, since the stock is more likely than not to be at or below it.")
    if managed.is_breached:
        return say(
            "The LRP is breached, since the stock is more likely than not to be below it next year "
            "even with no catch."
        )
    return ""


def policy(managed: Managed) -> str:
    """Any breach, and what the precautionary approach (DFO 2009) asks in the stock's zone."""
    status = managed.status
    if managed.is_critical:
        rule = say("In the critical zone, DFO's policy is to keep removals as low as possible.")
    elif status.usr is None:
        rule = say(
            "With no upper stock reference (USR), it is not known whether the stock is in the cautious zone, "
            "where DFO's policy is that the rate of fishing should fall as the stock does."
        )
    elif status.zone == "cautious":
        rule = say(
            "In the cautious zone, DFO's policy is that the rate of fishing should fall as the stock does."
        )
    else:
        rule = say(
            "In the healthy zone, DFO's policy is to keep the rate of fishing under a removal reference."
        )
    return joined([breach(managed), rule])


def outlook_in_status(prospects: Prospects) -> str:
    """The zone alone would reassure, of a stock that is heading out of it whatever is caught."""
    level, risk = prospects.future.options.risk_levels[0], prospects.worst_risk("blended", 0.0)
    recent = prospects.worst_risk("recent", 0.0)
    if prospects.managed.status.zone == "critical" or max(risk, recent) <= max(level, _NOTABLE_RISK):
        return ""
    return say(
        "**Even with no catch, the chance of being below the LRP by {year} reaches {chance}.**",
        year=prospects.last_year,
        chance=_with_recent(risk, recent),
    )


def _with_recent(blended: float, recent: float) -> str:
    if probability(recent) == probability(blended):
        return probability(blended)
    values = {"risk": probability(blended), "recent": probability(recent)}
    return say("{risk}, or {recent} if recent productivity lasts", **values)


def catch_advice(prospects: Prospects) -> list[Bullet]:
    """The table of risks, and any limit on a constant catch."""
    labels, (finding, limit_t) = prospects.labels(), constant_limit(prospects)
    if limit_t > 0:
        labels.setdefault(limit_t, prospects.amount(limit_t))
    labels[0.0] = say("No catch")
    no_catch, *constant = ((catch_t, labels[catch_t]) for catch_t in sorted(labels))
    options: list[tuple[Option, str]] = [
        no_catch,
        *prospects.rules(),
        *constant,
        *prospects.schedules().items(),
    ]
    return [[_risk_table(prospects, options)], finding]


def constant_limit(prospects: Prospects) -> tuple[Bullet, float]:
    """Sentences on the largest constant catch within the risk, and that catch for the table, or else zero."""
    future, managed = prospects.future, prospects.managed
    if managed.is_critical:
        return [], 0.0
    level = future.options.risk_levels[0]
    limit_t, values = future.catch_within_risk("blended", "p_below_lrp", level), {"risk": percent(level)}
    most_t = managed.tac.tac_t if managed.tac else largest_in_question_t(prospects)
    constant = say(
        "To keep the chance of being below the LRP within {risk} until {year}, a constant catch must be no more "
        "than {catch}.",
        year=prospects.last_year,
        catch=prospects.amount(limit_t) if limit_t > 0 else "",
        **values,
    )
    doubted = say("**The model's biology is implausible, so even that may not be safe.**")
    doubted = doubted if prospects.has_doubtful_biology else ""
    review = Spare(say("Steep falls in real stocks have been about twice as common as projected."), 2)
    if tac := managed.tac:  # the limit stays only as the alternative to a TAC that is above it
        if not tac.tac_t:
            return [], 0.0
        if 0 < limit_t < tac.tac_t:
            return [_cuts(prospects, tac), constant, doubted, review], limit_t
        return [_cuts(prospects, tac), review], 0.0
    if not limit_t > 0:
        return [
            say("Any catch exceeds a risk of {risk}, and must be judged by the risk that it adds.", **values)
        ], 0.0
    if limit_t >= most_t:
        constant = say(
            "At any catch up to {catch}, the chance of being below the LRP stays within {risk}.",
            catch=prospects.amount(most_t),
            **values,
        )
    recent = _if_recent(prospects, level, min(limit_t, most_t))
    return [constant, recent, doubted, removal.in_brief(managed), review], min(limit_t, most_t)


def _cuts(prospects: Prospects, tac: Tac) -> str | Spare:
    """In the table, a rule's large TAC can look safer than a smaller constant catch."""
    by_rule, held = prospects.future.worst_risks("blended", [tac, tac.tac_t])
    if held - by_rule < _NOTABLE_GAP:
        return Spare(say("The rule's risks hold only if every later cut is made in full."), 5)
    return say(
        "The rule's risks hold only if every later cut is made in full: with its TAC held constant, the worst year's "
        "is {risk}.",
        risk=probability(held),
    )


def largest_in_question_t(prospects: Prospects) -> float:
    """A limit above this would read as an offer."""
    return max(prospects.labels()) or float(prospects.catches_t.max())


def _if_recent(prospects: Prospects, level: float, limit_t: float) -> str:
    recent_t = prospects.future.catch_within_risk("recent", "p_below_lrp", level)
    if not recent_t > 0:
        return say("If recent productivity lasts, any fishing exceeds that risk.")
    if recent_t >= limit_t:
        return ""
    return say(
        "If recent productivity lasts, that risk allows no more than {catch}.",
        catch=prospects.amount(recent_t),
    )


def doubt(prospects: Prospects) -> str:
    """For numbers that stand apart from the cautions."""
    if not prospects.has_doubtful_biology:
        return ""
    return say("**The model's biology is implausible, so the true risks may be higher.**")


def _risk_table(prospects: Prospects, options: list[tuple[Option, str]]) -> str:
    """Markdown that is joined from Texts, so that it can be counted in another language."""
    chances = risks.chances(prospects.future, [option for option, _ in options])
    first = say("Yearly catch from {year}", year=prospects.future.catch_year)
    headings = [first, *(heading[0] for heading in risks.headings(prospects.future).values())]
    rows = [
        [literal(capitalised(label)), *(literal(probability(chance)) for chance in row)]
        for (_, label), row in zip(options, chances.to_numpy(), strict=True)
    ]
    lines = [[literal(heading) for heading in headings], [":---", *["---:"] * chances.shape[1]], *rows]
    return joined((joined(["|", joined(cells, " | "), "|"]) for cells in lines), "\n")


def risk_in_words(prospects: Prospects) -> str:
    """Of any harvest rule, or else of the catch that managers are nearest to choosing."""
    catch_t = [0.0, *prospects.named_catches_t.values()][-1]
    options: list[tuple[Option, str]] = [*prospects.rules(), (catch_t, prospects.labels()[catch_t])]
    option, label = options[0]
    worst = (prospects.future.worst_risks(name, [option])[0] for name in ("blended", "recent"))
    return say(
        "With {catch}, the chance of being below the LRP in the worst year of {years} is {chance}.",
        catch=label,
        years=prospects.years(),
        chance=_with_recent(*worst),
    )


def limit(prospects: Prospects, level: float, most_t: float) -> str:
    """The largest catch that is within the risk in every year. It quotes none above ``most_t``."""
    values = {"risk": percent(level), "years": prospects.years()}
    limit_t = prospects.future.catch_within_risk("blended", "p_below_lrp", level)
    if not limit_t > 0:
        unfished = say(
            "Even with no fishing, the chance of being below the LRP is {chance} in the worst year of {years}, so any "
            "catch exceeds a risk of {risk}.",
            chance=probability(prospects.worst_risk("blended", 0.0)),
            **values,
        )
        added = say("A catch must then be judged by the risk that it adds.")
        return unfished if prospects.managed.is_critical else joined([unfished, added])
    if prospects.managed.is_critical:
        return ""
    if limit_t >= most_t:
        overall = say(
            "Any catch up to {catch} keeps the chance of being below the LRP within {risk} in every "
            "year of {years}.",
            catch=prospects.amount(most_t),
            **values,
        )
    else:
        overall = say(
            "To keep the chance of being below the LRP within {risk} in every year of {years}, the yearly catch must "
            "be no more than {catch}.",
            catch=prospects.amount(limit_t),
            **values,
        )
    same = say("That catch is also within the risk if recent productivity lasts.")
    return joined([overall, _if_recent(prospects, level, min(limit_t, most_t)) or same])
