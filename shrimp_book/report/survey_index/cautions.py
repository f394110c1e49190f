"""What qualifies the status of a survey-index stock."""

from collections.abc import Iterator

import pandas as pd

from shrimp.language import english, joined, say
from shrimp_book.formats import percent, year_ranges
from shrimp_book.report.shared.cautions import Caution, Stake, share
from shrimp_book.report.survey_index.red_flags import raised_in_words
from shrimp_book.report.survey_index.survey import filled
from shrimp_book.studies.survey_index.study import SurveyIndexStudy

_FEW_CATCHES = 20
_THIN_SHARE = 0.5  # of the usual number of tows
_EXTRAPOLATED_SHARE = 0.2
_IMPRECISE_LOG_SE = 0.5


def own_cautions(study: SurveyIndexStudy) -> Iterator[Caution]:
    coverage, index = study.data.coverage, study.series("index")
    used, usual = coverage[coverage["is_covered"]], coverage["tows"].median()
    thin = Stake(say("The last survey saw too little of the stock"), "either", 0.5, "thin")

    def of_years(code: str, text: str, years: pd.Series) -> Caution:
        return Caution(code, text, thin if years.max() == used["year"].max() else None)

    if len(years := used["year"][used["tows"] < _THIN_SHARE * usual]):
        wording = english("The survey of {years} made under half of the usual {usual:.0f} tows.")
        yield of_years("few-tows", say(wording, years=year_ranges(years), usual=usual), years)
    if len(years := used["year"][used["catches"] < _FEW_CATCHES]):
        wording = english("The index of {years} rests on fewer than {fewest} tows with a catch.")
        yield of_years("few-catches", say(wording, years=year_ranges(years), fewest=_FEW_CATCHES), years)
    unseen = used[["in_missed_strata", "beyond_depths"]].max(axis=1)
    if len(years := used["year"][unseen > _EXTRAPOLATED_SHARE]):
        text = say(
            "The index of {years} is partly extrapolated: up to {share} of the stock usually lies at depths or in "
            "strata that were not towed then.",
            years=year_ranges(years),
            share=percent(unseen.max()),
        )
        yield of_years("extrapolation", text, years)

    if index["log_se"].iloc[-1] > _IMPRECISE_LOG_SE:
        fold = (index["upper"] / index["estimate"]).iloc[-1]
        text = say(
            "The last index is imprecise: it could be out by a factor of {fold:.1f} either way.", fold=fold
        )
        yield Caution(
            "imprecise-index",
            text,
            Stake(say("The last index is imprecise"), "either", share(index["log_se"].iloc[-1]), "thin"),
        )
    if text := filled(coverage):
        yield Caution("filled-strata", text)
    flags, reasons = study.flags
    if raised := [one for one in flags if one.raised]:
        cause = raised_in_words(flags)
        yield Caution(
            "red-flags",
            joined([cause, "."], ""),
            Stake(cause, "worse", share(0.3 + len(raised) / len(flags))),
        )
    for label, reason in reasons.items():
        text = say("{flag} could not be judged as a red flag, because {reason}.", flag=label, reason=reason)
        yield Caution("red-flag-unknown", text)
