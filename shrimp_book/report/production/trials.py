from shrimp.production.trials import Trials, production_trials  # noqa: F401  BRIDGE
from shrimp_book.report.production.validation import checks

Trials.checks = checks  # type: ignore[attr-defined]  # BRIDGE
