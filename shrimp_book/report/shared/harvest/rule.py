"""The rule and its TAC, in words and in a figure."""

import numpy as np
import pandas as pd

from shrimp.advice import Tac
from shrimp.language import joined, listed, own_words, say
from shrimp_book.charts.harvest import rule_and_years
from shrimp_book.charts.outlook import catch_amount, catch_number, rule_name
from shrimp_book.formats import as_heading, capitalised, estimate, literal, percent, with_unit
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared import risks
from shrimp_book.report.shared.harvest import warnings
from shrimp_book.report.shared.harvest.names import as_rate, base_noun
from shrimp_book.report.shared.status_sentences import NOUNS
from shrimp_book.report.tables import Heading, headed
from shrimp_book.studies.harvest import Managed


def definition(managed: Managed, tac: Tac) -> Analysis:
    stock = NOUNS[tac.status.quantity]
    levels = {say("LRP"): tac.status.lrp, say("USR"): tac.status.usr, say("TRP"): managed.trp}
    past = managed.past_rates(tac.is_of_ssb)
    legend = say(
        "The harvest rule (line) and the TAC for {year} (diamond). Each point is a past year's catch, as a share of "
        "the estimate that a rule would have set it from, by today's estimates. Labels are the last two digits of the "
        "catch's year.",
        year=tac.year,
    )
    if past.empty:
        legend = say("The harvest rule (line) and the TAC for {year} (diamond).", year=tac.year)
    axes = as_heading(stock, tac.unit), say("Rate of fishing (%)")
    return Analysis(
        finding=joined([_shape(managed, tac), _cap(tac), _beside_past(tac, past)]),
        table=headed(
            past.assign(rule_rate=tac.rate_at(past["stock"].to_numpy())),
            year=say("Year"),
            stock=(axes[0], estimate),
            rate=(say("Rate"), as_rate),
            rule_rate=(say("The rule's rate"), as_rate),
        ),
        chart=rule_and_years(tac, past, levels, *axes),
        legend=legend,
    )


def _shape(managed: Managed, tac: Tac) -> str:
    if len(set(tac.rates)) == 1:
        return say(
            "The harvest rule sets the TAC at {rate} of the last estimate of {base}, whatever the stock's size.",
            rate=as_rate(tac.rates[0]),
            base=base_noun(tac),
        )
    names = {managed.trp: say("the TRP"), tac.status.usr: say("the USR"), tac.status.lrp: say("the LRP")}
    points = []
    for level, rate in zip(tac.levels_t, tac.rates, strict=True):
        place = catch_amount(level, tac.unit)
        if level in names:
            place = f"{names[level]} ({with_unit(estimate(level), f' {tac.unit}')})"
        points.append(say("{rate} at {level}", rate=as_rate(rate), level=place))
    return say(
        "The harvest rule sets the TAC as a share of the last estimate of {base}. The share depends on {stock}, and is "
        "{points}. It follows a straight line between these points, and is level beyond them.",
        base=base_noun(tac),
        stock=NOUNS[tac.status.quantity],
        points=listed(points),
    )


def _cap(tac: Tac) -> str:
    if tac.max_change is None:
        return ""
    if tac.cap_in_critical_zone:
        return say(
            "The TAC may change by no more than {cap} a year, even in the critical zone.",
            cap=percent(tac.max_change),
        )
    return say(
        "The TAC may change by no more than {cap} a year, except in the critical zone and after a closure.",
        cap=percent(tac.max_change),
    )


def _beside_past(tac: Tac, past: pd.DataFrame) -> str:
    if past.empty:
        return ""
    above = int((past["rate"] > tac.rate_at(past["stock"].to_numpy())).sum())
    return say(
        "The catch was above the rule's rate in {above} of {years} past years.", above=above, years=len(past)
    )


def outcome(managed: Managed, tac: Tac) -> str:
    name = (
        say("The harvest rule, which is only an illustration,")
        if managed.is_illustration
        else say("The harvest rule")
    )
    if not tac.tac_t:
        return say("{rule} closes the fishery in {year}.", rule=name, year=tac.year)
    return say(
        "{rule} gives a TAC of {tac} for {year}, which is {rate} of {base}.",
        rule=name,
        tac=catch_amount(tac.tac_t, tac.unit),
        year=tac.year,
        rate=as_rate(tac.tac_t / tac.base_t),
        base=base_noun(tac),
    )


def _arithmetic(tac: Tac) -> str:
    steps = say(
        "At the estimate for {year} the rule's rate is {rate}, and that share of {base} ({stock}) is {catch}.",
        year=tac.status.year,
        rate=as_rate(tac.rate),
        base=base_noun(tac),
        stock=with_unit(estimate(tac.base_t), f" {tac.unit}"),
        catch=catch_amount(tac.uncapped_t, tac.unit),
    )
    capped = say("The cap on change moves that to {catch}.", catch=catch_amount(tac.tac_t, tac.unit))
    return joined([steps, capped if tac.tac_t != tac.uncapped_t else ""])


def fleets(tac: Tac) -> str:
    if not (tac.shares and tac.tac_t):
        return ""
    parts = (
        say("{catch} for {fleet}", catch=catch_amount(share_t, tac.unit), fleet=literal(own_words(fleet)))
        for fleet, share_t in tac.shares_t.items()
    )
    return say("By fleet, it is {shares}.", shares=listed(parts))


def effect_of_cap(managed: Managed, tac: Tac) -> str:
    if tac.max_change is None or not (last := managed.last):
        return ""
    if not tac.is_capped:
        if last.amount_t:
            return say("Its cap on change lapses in the critical zone.")
        return say("Its cap on change does not apply after a year with no catch.")
    if tac.tac_t == tac.uncapped_t:
        return ""
    values = {"year": last.year, "last": catch_amount(last.amount_t, tac.unit)}
    origin = (
        say("the {year} TAC of {last}", **values)
        if last.is_tac
        else say("the {year} catch of {last}", **values)
    )
    return say(
        "Without its cap of {cap} on the change from {origin}, it gives {uncapped}.",
        cap=percent(tac.max_change),
        origin=origin,
        uncapped=catch_amount(tac.uncapped_t, tac.unit),
    )


def by_form(managed: Managed, tac: Tac) -> pd.DataFrame:
    """A row for the rule, and one for it without any cap. A method with no projection has no chances."""
    table = pd.DataFrame(
        {"option": [form.name for form in tac.forms], "catch_t": [one.tac_t for one in tac.forms]}
    )
    table["rate"] = table["catch_t"] / tac.base_t if tac.base_t else np.nan
    return table.join(risks.chances(managed.future, tac.forms)) if managed.future else table


def allowable_catch(managed: Managed, tac: Tac) -> Analysis:
    columns: dict[str, Heading] = {
        "option": (say("Option"), lambda name: capitalised(rule_name(name))),
        "catch_t": (say("TAC ({unit})", unit=tac.unit), catch_number),
        "rate": (say("Share of {base}", base=base_noun(tac)), as_rate),
    }
    legend = say("The TAC for {year}.", year=tac.year)
    if managed.future:
        columns |= risks.headings(managed.future)
        legend = say(
            "The TAC for {year} and its risks, with the rule followed in later years. Productivity is a blend of the "
            "average and the recent, except in the last column.",
            year=tac.year,
        )
    example = (
        say("**The rule is an illustration, which managers have not adopted.**") * managed.is_illustration
    )
    return Analysis(
        finding=joined([_arithmetic(tac), example, warnings.in_bold(managed, tac)]),
        table=headed(by_form(managed, tac), **columns),
        legend=legend,
    )
