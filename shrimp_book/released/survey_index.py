_REPORT = "shrimp_book.report.survey_index"
_CHAPTERS = ("advice", "red_flags", "reference_points", "results", "survey", "validation")
MOVED: dict[str, list[str]] = {
    **{f"methods.survey_index.{name}": [f"{_REPORT}.{name}"] for name in _CHAPTERS},
    "methods.survey_index.assessment": ["shrimp_book.assessment.survey_index"],
    "report.index_text": [
        "shrimp_book.released.survey_index_chapters",
        *(f"{_REPORT}.{name}" for name in ("red_flags", "residuals", "results", "survey")),
    ],
}
RENAMED: dict[str, dict[str, str]] = {"report.index_text": {"residuals": "distribution_finding"}}
