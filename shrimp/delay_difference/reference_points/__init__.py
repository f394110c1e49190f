"""What a stock's history says of its reference points. The examples take ``assessment.reference_points.history()``."""

from shrimp.delay_difference.reference_points.aim import Replacement, replacement
from shrimp.delay_difference.reference_points.stock_recruit import Recruitment, fit_recruitment

__all__ = ["Recruitment", "Replacement", "fit_recruitment", "replacement"]
