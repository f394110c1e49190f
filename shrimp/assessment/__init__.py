"""One stock as of one year: the cached steps that notebooks and commands call."""

from shrimp.assessment.base import Assessment

__all__ = ["Assessment"]
