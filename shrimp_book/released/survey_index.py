MOVED: dict[str, list[str]] = {
    "methods.survey_index.advice": ["shrimp_book.report.survey_index.advice"],
    "methods.survey_index.assessment": ["shrimp_book.assessment.survey_index"],
    "methods.survey_index.red_flags": ["shrimp_book.report.survey_index.red_flags"],
    "methods.survey_index.reference_points": ["shrimp_book.report.survey_index.reference_points"],
    "methods.survey_index.results": ["shrimp_book.report.survey_index.results"],
    "methods.survey_index.survey": ["shrimp_book.report.survey_index.survey"],
    "methods.survey_index.validation": ["shrimp_book.report.survey_index.validation"],
    "report.index_text": ["shrimp_book.report.survey_index.sentences"],
}
RENAMED: dict[str, dict[str, str]] = {}
