MOVED: dict[str, list[str]] = {
    "assessment.production_review": ["shrimp_book.studies.spatial_production.review"],
    "assessment.spatial_production": ["shrimp_book.assessment.spatial_production"],
    "methods.spatial_production.advice": ["shrimp_book.report.spatial_production.advice"],
    "methods.spatial_production.assessment": ["shrimp_book.assessment.spatial_production"],
    "methods.spatial_production.history": ["shrimp_book.report.spatial_production.history"],
    "methods.spatial_production.predictors": ["shrimp_book.report.spatial_production.predictors"],
    "methods.spatial_production.reference_points": ["shrimp_book.report.spatial_production.reference_points"],
    "methods.spatial_production.results": ["shrimp_book.report.spatial_production.results"],
    "methods.spatial_production.survey": ["shrimp_book.report.spatial_production.survey"],
    "methods.spatial_production.validation": ["shrimp_book.report.spatial_production.validation"],
    "report.production_text": ["shrimp_book.report.spatial_production.sentences"],
}
RENAMED: dict[str, dict[str, str]] = {}
