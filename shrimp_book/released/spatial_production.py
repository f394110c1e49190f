_REPORT, _OLD_CHAPTERS = (
    "shrimp_book.report.spatial_production",
    "shrimp_book.released.spatial_production_chapters",
)
_ASSESSMENT = "shrimp_book.assessment.spatial_production"
_CHAPTERS = ("advice", "history", "predictors", "reference_points", "results", "survey")
_TEXT = (*_CHAPTERS, "density_dependence", "held_out", "names", "status")

MOVED: dict[str, list[str]] = {
    "assessment.production_review": [_OLD_CHAPTERS],
    "assessment.spatial_production": [_ASSESSMENT, "shrimp.spatial_production.fitting"],
    "methods.spatial_production.assessment": [_ASSESSMENT],
    "methods.spatial_production.validation": [f"{_REPORT}.validation"],
    **{f"methods.spatial_production.{name}": [f"{_REPORT}.{name}"] for name in _CHAPTERS},
    "report.production_text": [_OLD_CHAPTERS, *(f"{_REPORT}.{name}" for name in _TEXT), _ASSESSMENT],
}
RENAMED: dict[str, dict[str, str]] = {"report.production_text": {"patches": "patches_in_words"}}
