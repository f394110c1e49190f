"""What this report brings to the discussion."""

from shrimp.language import own_words, say, say_for
from shrimp_book.report.shared.discussion import Evidence
from shrimp_book.report.shared.trends import by_year
from shrimp_book.studies.survey_index.study import SurveyIndexStudy


def evidence(study: SurveyIndexStudy) -> Evidence:
    model_reason = say(
        "A spatiotemporal model gives the index because it allows for the changing places and depths of the tows."
    )
    if study.data.is_design_based:
        model_reason = say(
            "The index follows the survey's design, and so needs no model of where the stock is."
        )
    lrp_reason = say(
        "That follows {{cite:t}}`baker2024`, and the average keeps the limit from resting on one proxy."
    )
    areas = {
        say_for("a management area, with its article", "{name}", name=own_words(name)): by_year(
            study.data.covered(study.series(f"index[{name}]"))
        )
        for name in study.data.sub_areas
    }
    return Evidence(
        model_reason=model_reason, lrp_reason=lrp_reason if study.has_default_lrp else "", areas=areas
    )
