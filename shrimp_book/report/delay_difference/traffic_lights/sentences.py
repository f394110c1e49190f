from shrimp_book.report.delay_difference.traffic_lights.lights import headline  # noqa: F401  BRIDGE
