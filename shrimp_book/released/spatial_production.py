_OLD_CHAPTERS = "shrimp_book.released.spatial_production_chapters"
_REPORT = "shrimp_book.report.spatial_production"
_ASSESSMENT = "shrimp_book.assessment.spatial_production"
_CHAPTERS = ("advice", "history", "predictors", "reference_points", "results", "survey", "validation")
_TEXT = (*_CHAPTERS, "held_out", "names")

MOVED: dict[str, list[str]] = {
    "assessment.production_review": [_OLD_CHAPTERS],
    "assessment.spatial_production": [_ASSESSMENT, "shrimp.spatial_production.fitting"],
    "methods.spatial_production.assessment": [_ASSESSMENT],
    **{f"methods.spatial_production.{name}": [f"{_REPORT}.{name}"] for name in _CHAPTERS},
    "report.production_text": [_OLD_CHAPTERS, *(f"{_REPORT}.{name}" for name in _TEXT), _ASSESSMENT],
}
RENAMED: dict[str, dict[str, str]] = {"report.production_text": {"patches": "patches_in_words"}}
