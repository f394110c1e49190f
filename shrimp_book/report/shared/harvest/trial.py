"""The rule's test in the closed loop."""

from dataclasses import dataclass

import pandas as pd

from shrimp.advice import Trial
from shrimp.advice.closed_loop import ERROR_SD, LASTING_FALL
from shrimp.language import joined, say, say_for
from shrimp_book.charts.outlook import catch_amount, rule_name
from shrimp_book.formats import capitalised, decimals, estimate, percent, probability, with_unit
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.explorer import productivity_name
from shrimp_book.report.tables import Heading, headed


@dataclass(frozen=True, kw_only=True, repr=False)
class RuleTrial(Analysis):
    """The ``table`` has a row for each productivity and option."""

    by_year: pd.DataFrame
    """The chance of being below the LRP in each year, for the same rows."""


def scenario_name(scenario: str) -> str:
    return say_for("productivity", "Lasting fall") if scenario == "fall" else productivity_name(scenario)


def _option_name(option: str) -> str:
    constant = {"no catch": say("No catch"), "present catch": say("the last catch")}
    return capitalised(constant.get(option) or rule_name(option))


def _risk(trial: Trial) -> str:
    fished, unfished = trial.by_year("blended"), trial.by_year("blended", "no catch")
    if unfished[0] > 0.5:  # the worst year of a stock that starts below its LRP says nothing of the rule
        return say(
            "After {years} years of the rule, the chance of being below the LRP is {risk} ({unfished} with no catch).",
            years=trial.years,
            risk=probability(fished[-1]),
            unfished=probability(unfished[-1]),
        )
    usual = say(
        "Over {years} years of the rule, the worst year's chance of being below the LRP is {risk} ({unfished} with no "
        "catch).",
        years=trial.years,
        risk=probability(fished.max()),
        unfished=probability(unfished.max()),
    )
    return joined([usual, _in_a_fall(trial)])


def _in_a_fall(trial: Trial) -> str:
    """Where the stock is lost either way, what fishing changes is how soon."""
    fished, unfished = trial.by_year("fall"), trial.by_year("fall", "no catch")
    if min(fished.max(), unfished.max()) > 0.5:
        year, later = (trial.future.judged_year + int((risks > 0.5).argmax()) for risks in (fished, unfished))
        if year == later:
            return say(
                "If productivity collapses, the stock is probably below the LRP by {year}, even with no catch.",
                year=year,
            )
        return say(
            "If productivity collapses, the stock is probably below the LRP by {year} ({later} with no catch).",
            year=year,
            later=later,
        )
    return say(
        "If productivity collapses, that chance is {risk} ({unfished} with no catch).",
        risk=probability(fished.max()),
        unfished=probability(unfished.max()),
    )


def presented(trial: Trial, doubt: str) -> RuleTrial:
    future, last_year = trial.future, trial.future.judged_year + trial.years - 1
    columns: dict[str, Heading] = {
        "scenario": (say("Productivity"), scenario_name),
        "option": (say("Each year's catch"), _option_name),
        "worst_p_below_lrp": (say("Chance below the LRP, worst year"), probability),
        "last_p_above_usr": (say("Chance above the USR in {year}", year=last_year), probability),
        "catch_t": (say("Mean catch ({unit})", unit=future.unit), estimate),
        "catch_variability": (say("Yearly change in catch"), percent),
        "years_closed": (say("Years closed"), decimals(1)),
    }
    if future.status.usr is None:
        del columns["last_p_above_usr"]
    legend = say(
        "The rule followed for {years} years. Estimates err by at least {error} a year, besides any error in the fit's "
        "scale. In a lasting fall, productivity collapses, and the stock loses a further {fall} every year. A year "
        "also counts as closed if the stock cannot give the catch, and the change in catch includes closures.",
        years=trial.years,
        error=percent(ERROR_SD),
        fall=percent(LASTING_FALL),
    )
    finding = joined([_risk(trial), _catch(trial), doubt])
    return RuleTrial(
        finding=finding, table=headed(trial.table, **columns), legend=legend, by_year=trial.risks
    )


def _catch(trial: Trial) -> str:
    unit, row = trial.tac.unit, trial.row("blended", "rule")
    own = say(
        "At blended productivity the rule's catch averages {catch} a year, and the fishery is closed for {closed:.1f} "
        "of the {years} years on average.",
        years=trial.years,
        catch=with_unit(estimate(row["catch_t"]), f" {unit}"),
        closed=row["years_closed"],
    )
    if not trial.present_t:
        return own
    present = say(
        "With the last catch ({catch}) taken every year instead, the worst year's risk is {risk}.",
        catch=catch_amount(trial.present_t, unit),
        risk=probability(trial.worst_risk("blended", "present catch")),
    )
    return joined([own, present])
