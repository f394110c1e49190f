"""The decision table behind the advice, and the same question the other way: the largest catch within each risk."""

from collections.abc import Sequence

import pandas as pd

from shrimp.advice.future import Decisions, Future
from shrimp.advice.outlook import Productivity
from shrimp.language import joined, say
from shrimp_book.formats import decimals, estimate, number, percent, probability, with_unit
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared import headline
from shrimp_book.report.shared.prospects import Prospects
from shrimp_book.report.tables import decline_column, headed


def presented(decisions: Decisions, prospects: Prospects) -> Analysis:
    legend = say(
        "The median of {noun} in {year} under each yearly catch, and its risks. Productivity is a blend of the "
        "average and the recent, except in the last column. Exploitation is the first catch over the stock that "
        "it is taken from.",
        noun=prospects.noun,
        year=prospects.future.judged_year,
    )
    table = headed(
        decisions.table,
        catch_t=say("Catch ({unit})", unit=prospects.future.unit),
        exploitation_pct=(say("Exploitation (%)"), decimals(1)),
        status_value=(prospects.axis, estimate),
        status_change_pct=(say("Change (%)"), decimals(0)),
        **decline_column(prospects.noun),
        p_below_lrp=(say("Chance below LRP"), probability),
        worst_p_below_lrp=(say("In the worst year to {year}", year=decisions.last_year), probability),
        recent_worst_p_below_lrp=(say("The same, if recent productivity lasts"), probability),
    )
    legend = joined([legend, timing(prospects.future), headline.doubt(prospects)])
    return Analysis(table=prospects.in_own_unit(table), legend=legend)


def timing(future: Future) -> str:
    early = future.dynamics["average"].before_survey
    years = {"catch_year": future.catch_year, "year": future.judged_year}
    if early == 0:
        when = say(
            "The catch of {catch_year} is taken to follow its survey, so it is judged at that of {year}.",
            **years,
        )
    elif early == 1:
        when = say("The catch of {catch_year} is taken before its survey, and is judged there.", **years)
    else:
        when = say(
            "About {share} of a season's catch is taken before its survey, so that of {catch_year} is judged at "
            "the survey of {year}, with the next season fished alike.",
            share=percent(round(early * 20) / 20),
            **years,
        )
    amount = with_unit(estimate(future.status.value), f" {future.unit}")
    since = say(
        "Changes are from the estimate of {amount} in {year}.", amount=amount, year=future.status.year
    )
    return joined([when, since])


def limits(prospects: Prospects, levels: Sequence[float]) -> Analysis:
    table = pd.DataFrame({"risk": levels})
    cases: dict[str, Productivity] = {"": "blended", "recent_": "recent"}
    for prefix, productivity in cases.items():
        for event in ("decline", "below_lrp"):
            table[f"{prefix}{event}_t"] = [
                prospects.future.catch_within_risk(productivity, f"p_{event}", level) for level in levels
            ]
    most_t, noun, unit = prospects.catches_t.max(), prospects.noun, prospects.future.unit

    def shown(catch_t: float) -> str:
        """A catch beyond the decision table is far from any that was seen, so it is not printed."""
        return f">{number(most_t, 2)}" if catch_t > most_t else number(catch_t, 2)

    holding = _holding(prospects, *table[["risk", "decline_t"]].iloc[-1])
    finding = joined([headline.limit(prospects, levels[0], most_t), holding])
    table = headed(
        table,
        risk=(say("Risk"), percent),
        decline_t=(say("That {noun} declines ({unit})", noun=noun, unit=unit), shown),
        below_lrp_t=(say("Of the LRP ({unit})", unit=unit), shown),
        recent_decline_t=(
            say("That {noun} declines, recent productivity ({unit})", noun=noun, unit=unit),
            shown,
        ),
        recent_below_lrp_t=(say("Of the LRP, recent productivity ({unit})", unit=unit), shown),
    )
    return Analysis(finding=finding, table=prospects.in_own_unit(table))


def _holding(prospects: Prospects, level: float, catch_t: float) -> str:
    """A catch that would probably hold the stock may still be too risky, so its other risk goes with it."""
    if prospects.managed.is_critical:
        return ""
    values = {"noun": prospects.noun, "risk": percent(level)}
    if not catch_t > 0:
        return say("With any fishing, the chance that {noun} declines exceeds {risk}.", **values)
    catch_t = min(catch_t, prospects.catches_t.max())
    return say(
        "At up to {catch} a year, the chance that {noun} declines stays within {risk} in every year, and that "
        "of being below the LRP is {below} in the worst year.",
        catch=prospects.amount(catch_t),
        below=probability(prospects.worst_risk("blended", catch_t)),
        **values,
    )
