from shrimp_book.report.production.estimates import span  # noqa: F401  BRIDGE
