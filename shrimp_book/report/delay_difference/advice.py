"""``assessment.advice``: status and the decision tables."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from shrimp.advice.decisions import Projection
from shrimp.language import joined, say
from shrimp_book.formats import decimals, estimate, long_date, number, probability
from shrimp_book.report.analysis import Analyses, Analysis
from shrimp_book.report.delay_difference import ssb_forecast, status
from shrimp_book.report.delay_difference.bridge import bridge_analysis
from shrimp_book.report.delay_difference.ssb_forecast import SsbForecast
from shrimp_book.report.shared.decisions import timing
from shrimp_book.report.shared.sentences import no_advice
from shrimp_book.report.shared.status_sentences import NOUNS, definitions
from shrimp_book.report.tables import DECISION_COLUMNS, Heading, decline_column, headed, lower_limit_note
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy


class Advice(Analyses[DelayDifferenceStudy]):
    """Status and next year's options. Members that need the model raise FitError if it failed.

    ``of`` is a result of the assessment's, to present in place of the usual one.

    >>> assessment.advice.decisions(catches_t=[0, 500, 1000]).table
    """

    def refusal(self) -> str:
        """A paragraph on why there is no advice, which is empty if there is."""
        return "" if self._study.gives_advice else no_advice(self._study.fit())

    def definitions(self) -> str:
        """A sentence that defines the adopted reference points."""
        return definitions(self._study.status(), *self._study.adopted(), self._study.judged()[0])

    def status(self) -> Analysis:
        """The stock against its reference points."""
        return status.analysis(self._study)

    def projection_basis(self) -> str:
        """A paragraph on what the projection assumes."""
        return projection_basis(self._study, self._study.projection())

    def decisions(
        self, catches_t: Sequence[float] | None = None, *, of: pd.DataFrame | None = None
    ) -> Analysis:
        """Total biomass after each catch, at average productivity. With logbooks it is the framework's table."""
        return _biomass_table(self._study, self._study.decision_table(catches_t) if of is None else of)

    def ssb_decisions(
        self, catches_t: Sequence[float] | None = None, *, of: pd.DataFrame | None = None
    ) -> Analysis:
        """The same for spawning stock biomass."""
        return _ssb_table(self._study, self._study.ssb_decision_table(catches_t) if of is None else of)

    def ssb_forecast(self) -> SsbForecast:
        """Next year's share of spawners, and how well the SSB table would have done in past years."""
        return ssb_forecast.analysis(self._study)

    def bridge(self, previous: str | Path | None = None) -> Analysis:
        """From the last assessment to this one, a step at a time. ``previous`` is the folder of its build."""
        return bridge_analysis(self._study, previous)


def _biomass_table(study: DelayDifferenceStudy, table: pd.DataFrame) -> Analysis:
    columns = DECISION_COLUMNS | decline_column(NOUNS[study.status_quantity])
    if table["p_exhausted"].any():
        columns["p_exhausted"] = (say("Chance exhausted"), probability)
    if study.data.has_dated_catch:
        columns["exploitation_pct"] = (say("Catch over what is left (%)"), decimals(1))
    note = say("The chance of being below the LRP is that of SSB.")
    if not study.is_on_ssb:
        note = lower_limit_note(table["lower_t"], table["p_below_lrp"], study.status().lrp)
    return Analysis(
        finding="" if study.data.has_dated_catch else timing(study.future),
        table=headed(table, **(columns | _framework_columns(study))),
        legend=joined([_meaning(study, study.fit().estimate("biomass_t")[-1]), note]),
    )


def _ssb_table(study: DelayDifferenceStudy, table: pd.DataFrame) -> Analysis:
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
    if np.isnan(study.public_catch.total[year]):
        return say(
            "The catch between the survey and the end of {year} is withheld, as too few licences took it, but "
            "the projection allows for it.",
            year=year,
        )
    if year in study.settings.advice.catch_to_year_end_t:
        return say(
            "The catch between the survey and the end of {year} is {catch} t, as the settings give it.",
            **known,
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
