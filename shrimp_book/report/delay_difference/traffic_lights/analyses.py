from shrimp_book.report.delay_difference.traffic_lights.chapter import TrafficLights  # noqa: F401  BRIDGE
