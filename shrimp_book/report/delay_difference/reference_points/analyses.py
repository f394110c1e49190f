from shrimp_book.report.delay_difference.reference_points.chapter import ReferencePoints  # noqa: F401  BRIDGE
