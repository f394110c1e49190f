"""The decision tables at average productivity, and what their projection assumes."""

import numpy as np
import pandas as pd

from shrimp.advice.decisions import Projection
from shrimp.language import joined, say
from shrimp_book.formats import decimals, estimate, long_date, number, probability
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.delay_difference.outlook import prospects
from shrimp_book.report.shared.decisions import timing
from shrimp_book.report.shared.status_sentences import NOUNS
from shrimp_book.report.tables import DECISION_COLUMNS, Heading, decline_column, headed, lower_limit_note
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy


def of_biomass(study: DelayDifferenceStudy, table: pd.DataFrame) -> Analysis:
    columns = DECISION_COLUMNS | decline_column(NOUNS[study.status_quantity])
    if table["p_exhausted"].any():
        columns["p_exhausted"] = (say("Chance exhausted"), probability)
    if study.data.has_dated_catch:
        columns["exploitation_pct"] = (say("Catch over what is left (%)"), decimals(1))
    note = say("The chance of being below the LRP is that of SSB.")
    if not study.is_on_ssb:
        note = lower_limit_note(table["lower_t"], table["p_below_lrp"], study.status().lrp)
    return Analysis(
        finding="" if study.data.has_dated_catch else timing(prospects(study, study.future)),
        table=headed(table, **(columns | _framework_columns(study))),
        legend=joined([_meaning(study, study.fit().estimate("biomass_t")[-1]), note]),
    )


def of_ssb(study: DelayDifferenceStudy, table: pd.DataFrame) -> Analysis:
    rate, status = say("Female exploitation (%)"), study.status()
    basis = say("Female exploitation is the females in the catch, by their mean share, over the SSB.")
    if study.data.has_dated_catch:
        rate, basis = say("Female catch over what is left (%)"), say("The female catch is by its mean share.")
    if table["female_exploitation_pct"].isna().all():
        basis = say("The female catch is unknown without samples of it.")
    columns: dict[str, Heading] = {
        "catch_t": say("Catch (t)"),
        "female_exploitation_pct": (rate, decimals(1)),
        "ssb_t": (say("SSB (t)"), estimate),
    }
    columns |= DECISION_COLUMNS | decline_column(NOUNS["ssb_t"]) | _framework_columns(study)
    note = lower_limit_note(table["lower_t"], table["p_below_lrp"], status.lrp)
    legend = joined([_meaning(study, status.value), basis, note])
    return Analysis(table=headed(table, **columns), legend=legend)


def _framework_columns(study: DelayDifferenceStudy) -> dict[str, Heading]:
    """What that table counts is not a decline from survey to survey, so it is not called one."""
    heading = say("Chance under that of {year}", year=study.year)
    return {"p_decline": (heading, probability)} if study.data.has_dated_catch else {}


def _meaning(study: DelayDifferenceStudy, current_t: float) -> str:
    values = {"amount": estimate(current_t), "year": study.year}
    if study.data.has_dated_catch:
        return say(
            "As in the framework, the whole catch of {next_year} is subtracted from the biomass projected for that "
            "year's survey, and what is left is compared with {amount} t in {year}. That overstates a fall, so "
            "the advice does not rest on this table.",
            next_year=study.year + 1,
            **values,
        )
    return say(
        "It is for the survey of {later}, at average productivity, and changes are from {amount} t in {year}.",
        later=study.future.judged_year,
        **values,
    )


def projection_basis(study: DelayDifferenceStudy, projected: Projection) -> str:
    advice, catch = study.settings.advice, _catch_since_survey(study, projected.known_catch_t)
    if study.uses_production:
        draws = say(
            "The projection uses {count:,} draws, each with its own process error.", count=advice.draws
        )
        return joined([catch, draws])
    rates = {
        "last": say("the latest growth rates"),
        "mean": say("the mean growth rates"),
        "median": say("the median growth rates"),
    }
    draws = say(
        "The projection uses {count:,} draws and {rates} ({biomass:.2f} for biomass and {recruits:.2f} for recruits).",
        count=advice.draws,
        rates=rates[advice.growth],
        biomass=projected.growth[0],
        recruits=projected.growth[1],
    )
    if advice.process_error:
        variation = say(
            "Each draw also gets its own process error and mortality for the coming year, with the "
            "variability that the model estimated."
        )
    else:
        variation = say(
            "Next year's process error and variation in mortality are left out, so the probabilities are "
            "more extreme than they should be."
        )
    return joined([catch, draws, variation])


def _catch_since_survey(study: DelayDifferenceStudy, catch_t: float) -> str:
    year = study.year
    known = {"year": year, "catch": number(catch_t)}
    if year in study.settings.advice.catch_to_year_end_t:
        return say(
            "The catch between the survey and the end of {year} is {catch} t, as the settings give it.",
            **known,
        )
    if np.isnan(study.public_catch.total[year]):
        return say(
            "The catch between the survey and the end of {year} is withheld, as too few licences took it, but "
            "the projection allows for it.",
            year=year,
        )
    if study.data.catch_source == "logbooks":
        last = study.stock.tables["logbooks"]["date"].max()
        return say(
            "The catch between the survey and the end of {year} is {catch} t, from logbooks that run to {date}.",
            date=long_date(last),
            **known,
        )
    if study.data.share_before_survey:
        return say(
            "The catch between the survey and the end of {year} is taken to be {catch} t, which is the share of that "
            "year's landings that the settings put after the survey.",
            **known,
        )
    return say(
        "The catch between the survey and the end of {year} is {catch} t, which is all of {year}'s landings, as "
        "they have no dates.",
        **known,
    )
