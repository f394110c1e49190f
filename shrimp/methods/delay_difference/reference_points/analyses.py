"""``assessment.reference_points``: what its chapter calls."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from shrimp.methods.delay_difference.assessment import DelayDifference


class ReferencePoints:
    def __init__(self, assessment: DelayDifference) -> None:
        self._assessment = assessment
