_POINTS = "shrimp_book.report.delay_difference.reference_points"
_LIGHTS = "shrimp_book.report.delay_difference.traffic_lights"
_CHAPTERS = "shrimp_book.released.reference_points_chapters"
_ANALYSES = ("recruitment", "msy", "candidates", "aim", "exploitation", "harvest_rules", "temperature")
_OF_POINTS = [f"{_POINTS}.{name}" for name in _ANALYSES]
_OF_LIGHTS = [f"{_LIGHTS}.lights", f"{_LIGHTS}.screening"]
MOVED: dict[str, list[str]] = {
    "advice.stock_recruit": ["shrimp.delay_difference.reference_points.stock_recruit"],
    "assessment.reference_points": [_CHAPTERS],
    "assessment.traffic_lights": ["shrimp_book.studies.delay_difference.traffic_lights_steps"],
    "figures.reference": [_CHAPTERS, f"{_POINTS}.exploitation"],
    "figures.traffic_lights": _OF_LIGHTS,
    "indicators.catalogue": ["shrimp_book.studies.delay_difference.traffic_lights.catalogue"],
    "methods.delay_difference.reference_points.analyses": [f"{_POINTS}.chapter", *_OF_POINTS],
    "methods.delay_difference.traffic_lights.analyses": [f"{_LIGHTS}.chapter", *_OF_LIGHTS],
    "report.reference_tables": [_CHAPTERS, *_OF_POINTS],
    "report.reference_text": _OF_POINTS,
    "report.traffic_text": _OF_LIGHTS,
}
RENAMED: dict[str, dict[str, str]] = {"assessment.traffic_lights": {"TrafficLights": "TrafficSteps"}}
