"""What qualifies the status of a survey-index stock."""

from collections.abc import Iterator

from shrimp.language import english, say, say_count
from shrimp_book.formats import percent, year_ranges
from shrimp_book.report.shared.cautions import Caution
from shrimp_book.report.survey_index.red_flags import first_few
from shrimp_book.report.survey_index.survey import filled
from shrimp_book.studies.survey_index.study import SurveyIndexStudy

_FEW_CATCHES = 20
_THIN_SHARE = 0.5  # of the usual number of tows
_EXTRAPOLATED_SHARE = 0.2
_IMPRECISE_LOG_SE = 0.5


def own_cautions(study: SurveyIndexStudy) -> Iterator[Caution]:
    coverage, index = study.data.coverage, study.series("index")
    used, usual = coverage[coverage["is_covered"]], coverage["tows"].median()
    if len(years := used["year"][used["tows"] < _THIN_SHARE * usual]):
        wording = english("The survey of {years} made under half of the usual {usual:.0f} tows.")
        yield Caution("few-tows", say(wording, years=year_ranges(years), usual=usual))
    if len(years := used["year"][used["catches"] < _FEW_CATCHES]):
        wording = english("The index of {years} rests on fewer than {fewest} tows with a catch.")
        yield Caution("few-catches", say(wording, years=year_ranges(years), fewest=_FEW_CATCHES))
    unseen = used[["in_missed_strata", "beyond_depths"]].max(axis=1)
    if len(years := used["year"][unseen > _EXTRAPOLATED_SHARE]):
        text = say(
            "The index of {years} is partly extrapolated: up to {share} of the stock usually lies at depths or in "
            "strata that were not towed then.",
            years=year_ranges(years),
            share=percent(unseen.max()),
        )
        yield Caution("extrapolation", text)

    if index["log_se"].iloc[-1] > _IMPRECISE_LOG_SE:
        fold = (index["upper"] / index["estimate"]).iloc[-1]
        text = say(
            "The last index is imprecise: it could be out by a factor of {fold:.1f} either way.", fold=fold
        )
        yield Caution("imprecise-index", text)
    if text := filled(coverage):
        yield Caution("filled-strata", text)
    flags, reasons = study.flags
    if raised := [one.label for one in flags if one.raised]:
        text = say_count(
            "{count} red flag of {total} is raised: {flags}.",
            "{count} red flags of {total} are raised: {flags}.",
            len(raised),
            total=len(flags) + len(reasons),
            flags=first_few(raised),
        )
        yield Caution("red-flags", text)
    for label, reason in reasons.items():
        text = say("{flag} could not be judged as a red flag, because {reason}.", flag=label, reason=reason)
        yield Caution("red-flag-unknown", text)
