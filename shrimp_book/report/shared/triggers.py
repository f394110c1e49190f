"""The triggers of an interim update, as the full assessment states them and as the update finds them."""

import pandas as pd

from shrimp.advice.interim import Threshold
from shrimp.language import joined, listed, say, translated
from shrimp_book.charts.outlook import catch_amount
from shrimp_book.formats import MISSING, capitalised, estimate, literal, number, percent, with_unit
from shrimp_book.report.shared.first_page import bullets
from shrimp_book.report.shared.status_sentences import in_zone
from shrimp_book.report.tables import as_typed, headed
from shrimp_book.studies.study import Study
from shrimp_book.studies.update import Interim, Trigger

_SURVEYS_STATED = 2


def procedure(study: Study) -> str:
    """Markdown, for an assessment that gives advice."""
    options, items = study.settings.triggers, []
    if options.survey_interval:
        items.append(_forecast(study, options.survey_interval))
    if options.zone:
        items.append(say("The stock is no longer {zone}.", zone=in_zone(study.status().zone)))
    items += [
        _threshold(name, threshold, study.indicator(name)) for name, threshold in options.indicators.items()
    ]
    held = say("An interim update holds this assessment's reference points and any harvest rule.")
    if not items:
        return joined([held, say("No trigger is set that would reopen the advice.")])
    opening = say("The advice should be reopened if any of these triggers is tripped.")
    return f"{joined([held, opening])}\n\n{bullets(items)}"


def _forecast(study: Study, interval: float) -> str:
    outside = say("The survey is outside the {share} interval of its forecast.", share=percent(interval))
    if (forecast := study.survey_forecast) is None:
        return outside
    spans = listed(
        say("{span} in {year}", span=_span(row.lower, row.upper, study), year=row.year)
        for row in forecast[forecast["year"] > study.year].head(_SURVEYS_STATED).itertuples()
    )
    values = {"spans": spans, "catch": catch_amount(study.managed.expected_t, study.managed.unit)}
    if study.has_outlook:
        limits = say(
            "With a yearly catch of {catch}, that interval of the whole survey's index is {spans}.", **values
        )
    else:
        limits = say("From the survey's past changes alone, that interval is {spans}.", spans=spans)
    return joined([outside, spans and limits])


def _span(lower: float, upper: float, study: Study) -> str:
    return say("{lower} to {upper}", lower=estimate(lower), upper=_surveyed(upper, study))


def _surveyed(value: float, study: Study) -> str:
    return with_unit(estimate(value), " t" if study.is_survey_in_tonnes else "")


def _threshold(name: str, threshold: Threshold, values: pd.Series) -> str:
    parts = []
    if threshold.below is not None:
        parts.append(say("is below {level}", level=number(threshold.below)))
    if threshold.above is not None:
        parts.append(say("is above {level}", level=number(threshold.above)))
    if threshold.fall:
        parts.append(
            say("has fallen by more than {share} since this assessment", share=percent(threshold.fall))
        )
    last = say("**It has no value so far.**")
    if len(values):
        last = say("It was {value} in {year}.", value=number(values.iloc[-1]), year=values.index[-1])
    rule = say("The indicator “{name}” {conditions}.", name=literal(name), conditions=listed(parts, "or"))
    return joined([rule, last])


def finding(trigger: Trigger, interim: Interim) -> str:
    """A sentence, which is empty for an indicator that is within its limits."""
    if trigger.kind == "survey":
        return _survey_finding(trigger, interim)
    if trigger.kind == "zone":
        if trigger.tripped is None:
            return ""  # the verdict says that the fit failed
        values = {"now": in_zone(str(trigger.value)), "year": interim.full.year}
        if trigger.tripped:
            unit = f" {interim.study.managed.unit}"
            return say(
                "The stock is now {now}, at {size}, and in {year} it was {then}, at {earlier}.",
                size=with_unit(estimate(interim.study.status().value), unit),
                then=in_zone(str(trigger.before)),
                earlier=with_unit(estimate(interim.full.value), unit),
                **values,
            )
        return say("The stock is {now}, as it was in {year}.", **values)
    name = literal(trigger.name)
    if trigger.tripped is None:
        return say(
            "The trigger on “{name}” could not be evaluated, since a value is missing or withheld.", name=name
        )
    return say("The indicator “{name}” has passed its threshold.", name=name) if trigger.tripped else ""


def _survey_finding(trigger: Trigger, interim: Interim) -> str:
    if not interim.has_new_survey:
        return say("There has been no survey since {year}.", year=interim.full.year)
    year, value = interim.survey.index[-1], float(interim.survey.iloc[-1])
    if trigger.lower is None or trigger.upper is None:
        return say("There is no forecast to set the survey of {year} against.", year=year)
    place = (
        say("below") if value < trigger.lower else say("above") if value > trigger.upper else say("within")
    )
    return say(
        "The survey of {year} found {value}, which is {place} the {share} interval of its forecast ({span}).",
        year=year,
        value=_surveyed(value, interim.study),
        place=place,
        share=percent(interim.study.settings.triggers.survey_interval or 0),
        span=_span(trigger.lower, trigger.upper, interim.study),
    )


def table(interim: Interim) -> pd.DataFrame:
    names = {"survey": say("Survey against its forecast"), "zone": say("Zone")}
    results = {True: say("Tripped"), False: say("Not tripped"), None: say("Not evaluated")}
    rows = [
        (names.get(one.kind, one.name), _allowed(one), _shown(one, one.value), results[one.tripped])
        for one in interim.triggers
    ]
    return headed(
        pd.DataFrame(rows, columns=["trigger", "allowed", "found", "result"]),
        trigger=(say("Trigger"), as_typed),
        allowed=(say("Not tripped if"), as_typed),
        found=(say("Found"), as_typed),
        result=(say("Result"), as_typed),
    )


def _shown(trigger: Trigger, value: float | str | None) -> str:
    if isinstance(value, str):
        return capitalised(translated(value))
    return MISSING if value is None else estimate(value) if trigger.kind == "survey" else number(value)


def _allowed(trigger: Trigger) -> str:
    if trigger.kind == "zone":
        return _shown(trigger, trigger.before)
    lower, upper = (_shown(trigger, limit) for limit in (trigger.lower, trigger.upper))
    if trigger.lower is None:
        return MISSING if trigger.upper is None else say("At most {level}", level=upper)
    return (
        say("At least {level}", level=lower)
        if trigger.upper is None
        else say("{lower} to {upper}", lower=lower, upper=upper)
    )
