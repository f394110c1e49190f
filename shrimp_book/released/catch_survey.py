_WITH_TEXT = ("advice", "production", "reference_points", "results", "sensitivity", "survey")
MOVED: dict[str, list[str]] = {
    "methods.catch_survey.advice": ["shrimp_book.report.catch_survey.advice"],
    "methods.catch_survey.assessment": ["shrimp_book.assessment.catch_survey"],
    "methods.catch_survey.production.results": ["shrimp_book.report.catch_survey.production"],
    "methods.catch_survey.reference_points": ["shrimp_book.report.catch_survey.reference_points"],
    "methods.catch_survey.results": ["shrimp_book.report.catch_survey.results"],
    "methods.catch_survey.state_space": ["shrimp_book.report.catch_survey.production"],
    "methods.catch_survey.survey": ["shrimp_book.report.catch_survey.survey"],
    "methods.catch_survey.validation": ["shrimp_book.report.catch_survey.validation"],
    "report.catch_survey_text": [
        "shrimp_book.released.catch_survey_chapters",
        *(f"shrimp_book.report.catch_survey.{name}" for name in _WITH_TEXT),
    ],
    "report.surplus_text": ["shrimp_book.report.production.estimates"],
    "survey.numbers": ["shrimp.catch_survey.numbers"],
}
RENAMED: dict[str, dict[str, str]] = {}
