"""What qualifies the status in this report, beyond the warnings on its fit."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from shrimp.advice.cautions import Caution
from shrimp.methods.delay_difference import prior_sensitivity

if TYPE_CHECKING:
    from shrimp.methods.delay_difference.assessment import DelayDifference


def cautions(assessment: DelayDifference) -> Iterator[Caution]:
    fit = assessment.fit()
    if fit.penalised:
        effect = prior_sensitivity.effect(prior_sensitivity.other_priors(assessment))
        yield Caution("priors", f"{prior_sensitivity.reason(fit)} {effect}")
    elif fit.plain_fault:
        yield Caution(
            "degenerate",
            f"The fit is degenerate: {fit.plain_fault}. Its intervals and probabilities should not be relied on.",
        )
