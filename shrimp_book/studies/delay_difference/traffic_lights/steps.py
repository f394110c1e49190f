from shrimp_book.studies.delay_difference.traffic_lights_steps import TrafficSteps  # noqa: F401  BRIDGE
