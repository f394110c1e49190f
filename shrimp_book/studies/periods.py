"""Reference periods that lie outside a stock's years, which can be told without a fit."""

from collections.abc import Iterator

from shrimp.advice.rules import parts
from shrimp.advice.settings import SIMULATED_RULES, Rule
from shrimp.errors import Problem
from shrimp_book.studies.study import Study


def period_problems(study: Study) -> Iterator[Problem]:
    advice = study.settings.advice  # type: ignore[attr-defined]
    rules = dict(zip(("lrp", "usr"), study.adopted(), strict=True))
    rules["trp"] = advice.trp and advice.within_period(advice.trp)
    start = min(table["year"].min() for table in study.stock.tables.values() if "year" in table)
    for name, rule in rules.items():
        for first, last in dict.fromkeys(_periods(rule) if rule else ()):
            cause = f"advice.{name} is taken from {first} to {last}, and the assessment of {study.year}"
            if first > study.year:
                yield Problem(
                    "stock.yml",
                    f"{cause} ends before then",
                    f"assess a year from {first} on, or choose other years",
                )
            elif last < start:
                yield Problem("stock.yml", f"{cause} has no data until {start:.0f}", "choose other years")


def _periods(rule: Rule) -> Iterator[tuple[int, int]]:
    """Those that must hold an estimate. An average does without a recovery that it cannot find."""
    if rule.rule == "average":
        for part in (part for part in parts(rule) if part.rule != "recovery"):
            yield from _periods(part)
    elif rule.years and rule.rule not in ("fixed", *SIMULATED_RULES):
        yield rule.years
