"""What only the released catch-survey chapters call."""

import pandas as pd

from shrimp.catch_survey.mortality import under_other_mortalities
from shrimp_book.assessment.catch_survey import CatchSurvey
from shrimp_book.report.catch_survey import results, sensitivity

TABLES = CatchSurvey.input_tables


def csa_settings(assessment: CatchSurvey) -> str:
    return results.assumed(assessment.settings.model)


def csa_results(assessment: CatchSurvey) -> str:
    return results.catchability(assessment.csa_fit)


def retrospective(assessment: CatchSurvey) -> str:
    return sensitivity.revisions(assessment.csa_fit, assessment.peels)


def mortality_table(assessment: CatchSurvey) -> pd.DataFrame:
    return under_other_mortalities(assessment.csa_fit)


def assumed_mortality(assessment: CatchSurvey) -> str:
    if assessment.advice_model != "csa":
        return ""
    effect = sensitivity.mortality_sensitivity(mortality_table(assessment))
    return f"The results rest on an assumed M. {effect}"
