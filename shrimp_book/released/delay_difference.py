MOVED: dict[str, list[str]] = {
    "assessment.bridge": ["shrimp_book.report.delay_difference.bridge"],
    "assessment.validation": ["shrimp_book.studies.delay_difference.validation.steps"],
    "diagnostics.residuals": ["shrimp.delay_difference.validation.residuals"],
    "methods.delay_difference.advice": ["shrimp_book.report.delay_difference.advice"],
    "methods.delay_difference.assessment": ["shrimp_book.assessment.delay_difference"],
    "methods.delay_difference.fishery": ["shrimp_book.report.delay_difference.fishery"],
    "methods.delay_difference.growth": ["shrimp_book.report.delay_difference.growth"],
    "methods.delay_difference.results": ["shrimp_book.report.delay_difference.results"],
    "methods.delay_difference.survey": ["shrimp_book.report.delay_difference.survey"],
    "methods.delay_difference.validation.analyses": [
        "shrimp_book.report.delay_difference.validation.analyses"
    ],
    "models.fitting": ["shrimp.delay_difference.model.fitting"],
    "models.sampling": ["shrimp.delay_difference.model.sampling"],
    "report.sentences": [
        "shrimp_book.report.shared.sentences",
        "shrimp_book.report.delay_difference.sentences",
    ],
    "report.tables": [
        "shrimp_book.report.tables",
        "shrimp_book.report.shared.record",
        "shrimp_book.report.delay_difference.layout",
    ],
    "report.validation_tables": ["shrimp_book.report.delay_difference.validation.layout"],
    "report.verdicts": ["shrimp_book.report.delay_difference.validation.verdicts"],
}
RENAMED: dict[str, dict[str, str]] = {"assessment.validation": {"Validation": "ValidationSteps"}}
