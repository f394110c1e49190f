from typing import Any

from shrimp.production import motion
from shrimp_book.report.production.productivity import assumptions


def productivity_shift(fit: Any, draws: Any, catch_t: Any, years: int | None) -> tuple[Any, str]:  # BRIDGE
    words = assumptions(fit, draws, catch_t, years or 1)[bool(years)]
    return motion.productivity_shift(fit, draws, catch_t, years), words
