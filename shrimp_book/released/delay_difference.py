def _reports(*names: str) -> list[str]:
    return [f"shrimp_book.report.delay_difference.{name}" for name in names]


_CHAPTERS = "shrimp_book.released.delay_difference_chapters"
_DATA = ("fishery", "growth", "survey", "models", "results")
_TESTS = ("chapter", "by_model", "retrospective", "hindcast", "sensitivity", "self_test", "sampling")
MOVED: dict[str, list[str]] = {
    "assessment.bridge": _reports("bridge"),
    "assessment.validation": ["shrimp_book.studies.delay_difference.model_validation"],
    "diagnostics.residuals": ["shrimp.delay_difference.validation.residuals"],
    "methods.delay_difference.assessment": ["shrimp_book.assessment.delay_difference"],
    **{
        f"methods.delay_difference.{name}": _reports(name)
        for name in ("advice", "fishery", "growth", "results", "survey")
    },
    "methods.delay_difference.validation.analyses": _reports("validation.chapter"),
    "models.fitting": ["shrimp.delay_difference.model.fitting"],
    "models.sampling": ["shrimp.delay_difference.model.sampling"],
    "report.reference_text": _reports("status", "ssb_forecast", "bridge"),
    "report.sentences": [
        "shrimp_book.report.shared.sentences",
        *_reports(*_DATA, "status", "advice"),
        _CHAPTERS,
    ],
    "report.tables": [
        "shrimp_book.report.tables",
        "shrimp_book.report.shared.record",
        *_reports(*_DATA, "briefing"),
    ],
    "report.validation_tables": _reports(*(f"validation.{name}" for name in _TESTS)),
    "report.verdicts": [_CHAPTERS],
}
RENAMED: dict[str, dict[str, str]] = {
    "assessment.validation": {"Validation": "ModelValidation"},
    "report.reference_text": {"bridge": "bridge_sentences"},
    "report.validation_tables": {
        "past_decisions": "said_and_found",
        "profiles": "profiles_of",
        "retrospective": "rho_row",
        "self_test": "recovery_row",
    },
}
