"""What only the released delay-difference chapters call."""

import pandas as pd

from shrimp.language import listed
from shrimp_book.report.delay_difference.validation.chapter import validation_checks, verdicts
from shrimp_book.report.shared.findings import compared
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy


def ratio_to_survey(biomass: dict[str, pd.DataFrame], survey: pd.DataFrame, catchability: float) -> str:
    index = survey[survey["estimate"] > 0].set_index("year")["estimate"] / catchability
    ratios = [
        f"{(series.set_index('year')['estimate'] / index).median():.2f} for {model}"
        for model, series in biomass.items()
    ]
    return (
        f"The median ratio of model biomass to the survey's estimate is {listed(ratios)}." if ratios else ""
    )


def summary_sentence(study: DelayDifferenceStudy) -> str:
    if not (checks := validation_checks(study)):
        return ""
    statuses = [check.status for check in checks]
    text = f"Of {len(checks)} validation tests, it passed {statuses.count('pass')}"
    text += f" and drew a warning on {statuses.count('warn')}." if "warn" in statuses else "."
    if failed := [check.name.lower() for check in checks if check.status == "fail"]:
        text += f" **It failed on {listed(failed)}, so treat the advice with caution.**"
    return text


def findings_of(study: DelayDifferenceStudy, test: str) -> str:
    named = verdicts(study).items()
    return compared(
        {model.upper(): check for model, checks in named for check in checks if check.name == test}
    )
