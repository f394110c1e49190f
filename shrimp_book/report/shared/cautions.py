"""Whatever qualifies a status. The summary prints every caution beside it, and ``summary.json`` lists the same ones."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from shrimp.inference.result import Check
from shrimp.language import retold, say, translated


@dataclass(frozen=True)
class Caution:
    code: str  # stable, for programs
    text: str  # plain sentences, not Markdown


def from_checks(checks: Iterable[Check], prefix: str) -> list[Caution]:
    """One for each check that warned or failed, with the failures first. ``prefix`` is ``fit`` or ``validation``."""
    return [
        Caution(f"{prefix}-{re.sub(r'[^a-z0-9]+', '-', check.name.lower())}", _named(check, prefix))
        for check in sorted(checks, key=lambda check: check.status != "fail")
        if check.status != "pass"
    ]


def _named(check: Check, prefix: str) -> str:
    if prefix != "validation":
        return retold(check.message)
    if check.status == "fail":
        return say("{test} (test failed): {finding}", test=translated(check.name), finding=check.message)
    return say("{test} (warning): {finding}", test=translated(check.name), finding=check.message)
