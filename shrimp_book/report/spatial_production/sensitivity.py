"""The status with more and less smoothing, and without the largest tow."""

import pandas as pd

from shrimp.inference.result import Check
from shrimp.language import english, say
from shrimp.spatial_production import PatchFit
from shrimp.spatial_production.sensitivity import sensitivities
from shrimp_book.formats import decimals, estimate
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared import grading
from shrimp_book.report.tables import headed


def presented(fit: PatchFit) -> Analysis:
    status = fit.status()
    base = {"trial": [say("As assessed")], "biomass_t": status.value, "times_lrp": status.value / status.lrp}
    table = headed(
        pd.concat([pd.DataFrame(base), sensitivities(fit)[list(base)]], ignore_index=True),
        trial=say("Trial"),
        biomass_t=(say("Biomass (t)"), estimate),
        times_lrp=(say("Times the LRP"), decimals(2)),
    )
    return Analysis(table=table)


def grades(fit: PatchFit) -> list[Check]:
    trials, status = sensitivities(fit), fit.status()
    times_lrp = status.value / status.lrp
    return [
        grading.sensitivity(name, subject, status.value, times_lrp, trials[trials["kind"] == kind])
        for kind, name, subject in (
            ("smoothing", english("Sensitivity to smoothing"), say("Smoothing the patches more or less")),
            ("tow", english("Sensitivity to one tow"), say("Leaving out the last survey's largest tow")),
        )
    ]
