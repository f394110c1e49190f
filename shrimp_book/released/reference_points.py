MOVED: dict[str, list[str]] = {
    "advice.stock_recruit": ["shrimp.delay_difference.reference_points.stock_recruit"],
    "assessment.reference_points": ["shrimp_book.studies.delay_difference.reference_points.steps"],
    "assessment.traffic_lights": ["shrimp_book.studies.delay_difference.traffic_lights.steps"],
    "figures.traffic_lights": ["shrimp_book.report.delay_difference.traffic_lights.charts"],
    "indicators.catalogue": ["shrimp_book.studies.delay_difference.traffic_lights.catalogue"],
    "methods.delay_difference.reference_points.analyses": [
        "shrimp_book.report.delay_difference.reference_points.analyses"
    ],
    "methods.delay_difference.traffic_lights.analyses": [
        "shrimp_book.report.delay_difference.traffic_lights.analyses"
    ],
    "report.reference_tables": ["shrimp_book.report.delay_difference.reference_points.layout"],
    "report.reference_text": [
        "shrimp_book.report.delay_difference.reference_points.sentences",
        "shrimp_book.report.delay_difference.sentences",
        "shrimp_book.report.delay_difference.bridge",
    ],
    "report.traffic_text": ["shrimp_book.report.delay_difference.traffic_lights.sentences"],
}
RENAMED: dict[str, dict[str, str]] = {
    "report.reference_text": {"bridge": "bridge_sentences"},
    "assessment.reference_points": {"ReferencePoints": "ReferenceSteps"},
    "assessment.traffic_lights": {"TrafficLights": "TrafficSteps"},
}
