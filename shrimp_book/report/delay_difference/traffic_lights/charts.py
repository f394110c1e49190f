from shrimp_book.report.delay_difference.traffic_lights.lights import colour_tables  # noqa: F401  BRIDGE
