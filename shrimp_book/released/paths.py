"""Where the names of each released module now are. The first home that has a name wins."""


def _in(package: str, modules: str) -> list[str]:
    return [f"shrimp_book.{package}.{module}" for module in modules.split()]


_DELAY = "report.delay_difference"
_DELAY_DATA = _in(_DELAY, "fishery growth survey models results")
_POINTS = _in(
    f"{_DELAY}.reference_points", "recruitment msy candidates aim exploitation harvest_rules temperature"
)
_LIGHTS = _in(f"{_DELAY}.traffic_lights", "lights screening")
_CHAPTER_OBJECTS = {
    "catch_survey": "advice reference_points results survey validation",
    "delay_difference": "advice fishery growth results survey",
    "spatial_production": "advice history predictors reference_points results survey validation",
    "survey_index": "advice red_flags reference_points results survey validation",
}

MOVED_WHOLE = ("charts", "cli", "paths")
MOVED = {
    # 9b1b6dd
    **{f"methods.{method}.assessment": _in("assessment", method) for method in _CHAPTER_OBJECTS},
    **{
        f"methods.{method}.{name}": _in(f"report.{method}", name)
        for method, names in _CHAPTER_OBJECTS.items()
        for name in names.split()
    },
    **{f"page.{name}": _in("report.shared", name) for name in ("advisory", "overview", "record")},
    "advice.peels": _in("charts", "retrospective"),
    "methods.catch_survey.production.results": _in("report.catch_survey", "production"),
    "methods.catch_survey.state_space": _in("report.catch_survey", "production"),
    "methods.delay_difference.reference_points.analyses": _in(_DELAY, "reference_points.chapter") + _POINTS,
    "methods.delay_difference.traffic_lights.analyses": _in(_DELAY, "traffic_lights.chapter") + _LIGHTS,
    "methods.delay_difference.validation.analyses": _in(_DELAY, "validation.chapter"),
    "page.outlook": _in("report.shared", "outlook projections rebuilding"),
    # 3b4ce12
    "advice.stock_recruit": ["shrimp.delay_difference.reference_points.stock_recruit"],
    "assessment": _in("assessment", "base"),
    "assessment.bridge": _in(_DELAY, "bridge"),
    "assessment.production_review": _in("released", "spatial_production"),
    "assessment.reference_points": _in("released", "reference_points"),
    "assessment.spatial_production": [
        *_in("assessment", "spatial_production"),
        "shrimp.spatial_production.fitting",
    ],
    "assessment.traffic_lights": _in("studies.delay_difference", "traffic_lights_steps"),
    "assessment.validation": _in("studies.delay_difference", "model_validation"),
    "diagnostics.residuals": ["shrimp.delay_difference.validation.residuals"],
    "figures.diagnostics": _in("charts", "diagnostics retrospective"),
    "figures.lengths": _in("charts", "lengths scatter_plots"),
    "figures.maps": _in("charts", "maps"),
    "figures.reference": _in("released", "reference_points")
    + _in(_DELAY, "reference_points.exploitation")
    + _in("charts", "reference_points scatter_plots"),
    "figures.series": _in("charts", "series"),
    "figures.theme": _in("charts", "theme"),
    "figures.traffic_lights": _LIGHTS,
    "indicators.catalogue": _in("studies.delay_difference", "traffic_lights.catalogue"),
    "indicators.colours": ["shrimp.advice.colours"],
    "models.fitting": ["shrimp.delay_difference.model.fitting"],
    "models.sampling": ["shrimp.delay_difference.model.sampling"],
    "report.catch_survey_text": _in("released", "catch_survey")
    + _in("report.catch_survey", "advice production reference_points results sensitivity survey"),
    "report.contents": _in("assessment", "base"),
    "report.formats": ["shrimp_book.formats"],
    "report.index_text": _in("released", "survey_index")
    + _in("report.survey_index", "red_flags residuals results survey"),
    "report.page": _in("report", "page"),
    "report.production_text": _in("released", "spatial_production")
    + _in("report.spatial_production", f"{_CHAPTER_OBJECTS['spatial_production']} held_out names")
    + _in("assessment", "spatial_production"),
    "report.reference_tables": _in("released", "reference_points") + _POINTS,
    "report.reference_text": _in(_DELAY, "status ssb_forecast bridge") + _POINTS,
    "report.results": _in("report.shared", "record"),
    "report.sentences": _in("report.shared", "sentences")
    + _DELAY_DATA
    + _in(_DELAY, "status advice")
    + _in("released", "delay_difference"),
    "report.status_text": _in("report.shared", "status_sentences"),
    "report.surplus_text": _in("report.production", "estimates"),
    "report.tables": _in("report", "tables shared.record") + _DELAY_DATA + _in(_DELAY, "briefing"),
    "report.traffic_text": _LIGHTS,
    "report.validation_tables": _in(
        f"{_DELAY}.validation", "chapter by_model retrospective hindcast sensitivity self_test sampling"
    ),
    "report.verdicts": _in("released", "delay_difference"),
    "survey.numbers": ["shrimp.catch_survey.numbers"],
    "survey.regression": ["shrimp.inference.regression"],
}
# By old module: the name that was, and the name that is.
RENAMED = {
    "assessment.traffic_lights": {"TrafficLights": "TrafficSteps"},
    "assessment.validation": {"Validation": "ModelValidation"},
    "figures.diagnostics": {"peels": "peel_panel"},
    "report.index_text": {"residuals": "distribution_finding"},
    "report.production_text": {"patches": "patches_in_words"},
    "report.reference_text": {"bridge": "bridge_sentences"},
    "report.validation_tables": {
        "other_failures": "shortcomings",
        "past_decisions": "said_and_found",
        "profiles": "profiles_of",
        "retrospective": "rho_row",
        "self_test": "recovery_row",
    },
}
