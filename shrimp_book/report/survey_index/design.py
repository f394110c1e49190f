"""The two tests of a design-based index, which are both of the last survey."""

from shrimp.inference.result import Check
from shrimp.language import english, say
from shrimp.survey_index.design import without_largest_tow
from shrimp_book.formats import percent
from shrimp_book.report.shared.grading import graded
from shrimp_book.studies.survey_index.study import SurveyIndexStudy


def largest_tow_check(study: SurveyIndexStudy) -> Check:
    status = study.status()
    fall = 1 - without_largest_tow(study.data, status.year) / status.value
    if fall >= 0:
        wording = english("Without its largest tow, the index of {year} would be {size} lower.")
    else:
        wording = english("Without its largest tow, the index of {year} would be {size} higher.")
    finding = say(wording, year=status.year, size=percent(abs(fall)))
    concern = say("So much rests on one tow that the run of recent years is a better guide.")
    return graded(english("Largest tow"), fall, (0.25, 0.5), finding, concern)


def missed_strata_check(study: SurveyIndexStudy) -> Check:
    year, share = (study.data.coverage[name].fillna(0).iloc[-1] for name in ("year", "in_missed_strata"))
    wording = english("The strata that had no tow in {year} usually hold {share} of the stock.")
    finding = say(wording, year=year, share=percent(share))
    concern = say("The index assumes that they held that share again.")
    return graded(english("Strata without tows"), share, (0.05, 0.2), finding, concern)
