from shrimp_book.report.production.forecasts import presented as forecasts  # noqa: F401  BRIDGE
from shrimp_book.report.production.residuals import presented as residuals  # noqa: F401  BRIDGE
from shrimp_book.report.production.retrospective import presented as retrospective  # noqa: F401  BRIDGE
