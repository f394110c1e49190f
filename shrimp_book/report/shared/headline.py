"""The catch advice of the first page: DFO's policy for the zone, a small table of risks, and any limit on the catch."""

import pandas as pd

from shrimp.advice.future import Option
from shrimp.language import joined, say, say_count
from shrimp_book.formats import capitalised, percent, probability
from shrimp_book.report.shared import risks
from shrimp_book.report.shared.harvest import first_page, removal
from shrimp_book.report.shared.prospects import Prospects
from shrimp_book.report.tables import as_typed, headed, markdown_table
from shrimp_book.studies.harvest import Managed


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
            "With no USR, it is not known whether the stock is in the cautious zone, where DFO's policy is that the "
            "rate of fishing should fall as the stock does."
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


def catch_advice(prospects: Prospects, with_table: bool) -> list[str]:
    """Paragraphs. Without the table, a sentence gives the risk of the catch that managers are nearest to choosing."""
    labels, by_rule = prospects.labels(), first_page.paragraphs(prospects.managed)
    finding, limit_t = constant_limit(prospects)
    if not prospects.managed.is_critical:
        finding = joined([finding, doubt(prospects)])
    if not with_table:
        catch_t = 0.0 if by_rule else [0.0, *prospects.named_catches_t.values()][-1]
        worst = prospects.worst_risk("blended", catch_t), prospects.worst_risk("recent", catch_t)
        risk = risk_in_words(labels[catch_t], prospects.years(), *worst) if catch_t else ""
        return [*by_rule, joined([risk, finding])]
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
    opening = say_count(
        "The table gives the risks of each yearly catch from {year}. They allow for both the stock's average "
        "productivity and that of its last year.",
        "The table gives the risks of each yearly catch from {year}. They allow for both the stock's average "
        "productivity and that of its last {count} years.",
        prospects.future.options.recent_years,
        year=prospects.future.catch_year,
    )
    return [*by_rule, opening, markdown_table(_risk_table(prospects, options)), finding]


def constant_limit(prospects: Prospects) -> tuple[str, float]:
    """Sentences on the largest constant catch within the risk, and that catch for the table, or else zero."""
    future, tac = prospects.future, prospects.managed.tac
    level, limit_t = future.options.risk_levels[0], 0.0
    if not prospects.managed.is_critical:
        limit_t = future.catch_within_risk("blended", "p_below_lrp", level)
    if tac:  # it takes the room, so the limit stays only as the alternative to a TAC that is above it
        cuts = say(
            "The rule's risks hold only if every later cut is made in full, and real stocks have collapsed more often "
            "than such projections allow."
        )
        if not 0 < limit_t < tac.tac_t:
            return cuts if tac.tac_t else "", 0.0
        values = {"catch": prospects.amount(limit_t), "risk": percent(level)}
        constant = say(
            "A catch that is held constant must be no more than {catch} to stay within a risk of {risk}.",
            **values,
        )
        return joined([cuts, constant]), limit_t
    # A limit above every catch in question would read as an offer.
    most_t = max(prospects.labels()) or float(prospects.catches_t.max())
    finding = joined([limit(prospects, level, most_t), removal.in_brief(prospects.managed)])
    return finding, min(limit_t, most_t)


def doubt(prospects: Prospects) -> str:
    """It goes beside the numbers, since the cautions that explain it may be a page away."""
    if not prospects.has_doubtful_biology:
        return ""
    return say("**The model's biology is implausible, so the true risks may be higher.**")


def _risk_table(prospects: Prospects, options: list[tuple[Option, str]]) -> pd.DataFrame:
    table = risks.chances(prospects.future, [option for option, _ in options])
    table["option"] = [capitalised(label) for _, label in options]
    return headed(table, option=(say("Yearly catch"), as_typed), **risks.headings(prospects.future))


def risk_in_words(catch: str, years: str, blended: float, recent: float) -> str:
    return say(
        "With {catch} every year, the chance of being below the LRP is {risk} in the worst year of {years}, or "
        "{recent} if recent productivity lasts.",
        catch=catch,
        years=years,
        risk=probability(blended),
        recent=probability(recent),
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
            "The largest catch considered, {catch}, keeps the chance of being below the LRP within {risk} in every "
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
    recent_t = prospects.future.catch_within_risk("recent", "p_below_lrp", level)
    if not recent_t > 0:
        recent = say("If recent productivity lasts, any fishing exceeds that risk.")
    elif recent_t < min(limit_t, most_t):
        catch = prospects.amount(recent_t)
        recent = say("If recent productivity lasts, that risk allows no more than {catch}.", catch=catch)
    else:
        recent = say("That catch is also within the risk if recent productivity lasts.")
    review = say(
        "Real stocks have collapsed more often than such projections allow, so review the catch after each survey."
    )
    return joined([overall, recent, review])
