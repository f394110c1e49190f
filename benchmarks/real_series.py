"""The real shrimp series that can be projected, each as it was assessed in its past years."""

import sys

from measure import REFERENCE

from shrimp import Assessment

MIN_SURVEYS = 10
FOLDERS = [
    *sorted(path.parent for path in REFERENCE.glob("pandalus/*/stock.yml")),
    *(REFERENCE / name for name in ("ess-1995-2018", "anticosti", "sept-iles", "gulf-of-maine")),
]


def catches(assessment):
    """Between each survey and the next, by the year of the first."""
    if assessment.advice_model == "csa":
        return assessment.data.catch_survey.set_index("year")["catch_millions"].dropna()
    is_catch_survey = assessment.settings.report == "catch-survey"
    return (assessment.data.production if is_catch_survey else assessment.data).catch_t.dropna()


def past_assessments(folder):
    """Each that has an outlook, with the last year's estimates of its status quantity and the catches taken since."""
    final = Assessment(folder)
    surveyed = final.survey_alone().table.dropna(subset="estimate")["year"]
    for year in surveyed.iloc[MIN_SURVEYS - 1 : -1]:
        then = Assessment(folder, year)
        print(folder.name, year, then.advice_model, file=sys.stderr)
        if then.has_outlook:
            outcomes = final.series(then.status_quantity).set_index("year")["estimate"]
            yield then, outcomes, catches(final).loc[year : final.year - 1].tolist()
