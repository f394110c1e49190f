"""Whether a model recovers a truth of its own making."""

import numpy as np
import pandas as pd

from shrimp.delay_difference.validation.self_test import too_few_held
from shrimp.inference.result import Check
from shrimp.language import english, listed, say, say_for
from shrimp_book.formats import decimals, percent
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.delay_difference.validation.by_model import Models, findings_by, of_each
from shrimp_book.report.shared.cautions import Stake, share
from shrimp_book.report.shared.grading import failed_fits, graded, off_by
from shrimp_book.report.tables import headed
from shrimp_book.studies.delay_difference.model_validation import ModelValidation


def analysis(models: Models) -> Analysis:
    table = headed(
        of_each(models, recovery_row),
        model=say("Model"),
        fitted=say("Replicates fitted"),
        biomass_error=(say("Bias of biomass (%)"), decimals(1)),
        biomass_covered=(say("Coverage of biomass (%)"), decimals(0)),
        status_error=(say("Bias of status (%)"), decimals(1)),
        status_covered=(say("Coverage of status (%)"), decimals(0)),
    )
    return Analysis(finding=findings_by(grade, models), table=table)


def recovery_row(tested: ModelValidation) -> pd.DataFrame:
    table = tested.self_test
    fitted = say("{passed} of {count}", passed=table["converged"].sum(), count=len(table))
    return pd.DataFrame([{"fitted": fitted, **100 * table.drop(columns="converged").mean()}])


def grade(tested: ModelValidation) -> Check:
    table = tested.self_test
    means, count = table.mean(), int(table["converged"].sum())
    limits, failures = (0.1, 0.25), failed_fits(table["converged"])
    if not count:
        return graded(english("Self-test"), np.nan, limits, "", "", failures)
    measures = []  # the size of each, and what it shows
    for quantity, noun in (("biomass", say("biomass")), ("status", say_for("of the stock", "status"))):
        bias, coverage = means[f"{quantity}_error"], means[f"{quantity}_covered"]
        is_short = too_few_held(coverage, count)
        off = say("{quantity} came out {error} on average", quantity=noun, error=off_by(bias))
        held = say(
            "95% intervals for {quantity} held the truth only {share} of the time",
            quantity=noun,
            share=percent(coverage),
        )
        measures += [(abs(bias), off), (max(0.95 - coverage, limits[0]) if is_short else 0.0, held)]
    if faults := [words for size, words in measures if size >= limits[0]]:
        finding = say("On surveys simulated from the model itself, {faults}.", faults=listed(faults))
    else:
        finding = say(
            "On surveys simulated from the model itself, biomass and status were biased by under {limit}, and their "
            "intervals held the truth about as often as they should. That does not show that the model suits the "
            "real stock.",
            limit=percent(limits[0]),
        )
    concern = say("The probabilities in the advice are less sure than they look.")
    bias, stake = means["status_error"], None
    if abs(bias) >= limits[0]:
        cause = say("On simulated surveys, the model's status came out {error}", error=off_by(bias))
        stake = Stake(cause, "worse" if bias > 0 else "better", share(bias))
    worst = np.max([size for size, _ in measures])
    return graded(english("Self-test"), worst, limits, finding, concern, failures, stake)
