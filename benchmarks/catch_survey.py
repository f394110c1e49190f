"""The Collie-Sissenwine analysis of the Gulf of Maine series, with 2,000 bootstrap refits."""

from measure import REFERENCE, report, use_empty_cache

from shrimp import Assessment
from shrimp.methods.catch_survey.model import fit_csa

with use_empty_cache():
    assessment = Assessment(REFERENCE / "gulf-of-maine")
    for process_error in (False, True):
        options = assessment.settings.model.model_copy(update={"process_error": process_error})
        fit = fit_csa(assessment.data.catch_survey, options, 2000, 1)
        report(
            f"{len(fit.samples['q']):,} refits, {'with' if process_error else 'without'} process error",
            fit.seconds["fit"],
            "s",
            "about 10",
        )
