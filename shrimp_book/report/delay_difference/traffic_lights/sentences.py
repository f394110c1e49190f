from shrimp_book.report.delay_difference.traffic_lights.characteristics import headline  # noqa: F401  BRIDGE
