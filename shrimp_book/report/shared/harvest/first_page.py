"""What the first page says of a harvest rule."""

from shrimp.language import joined
from shrimp_book.report.shared.harvest import rule, trial, warnings
from shrimp_book.studies.harvest import Managed


def paragraphs(managed: Managed) -> list[str]:
    """The TAC, and then the verdict on the rule. There are none without one."""
    if not (tac := managed.tac):
        return []
    # The time to rebuild is the test of a stock in breach.
    tested = trial.in_brief(managed.trial) if managed.trial and not managed.is_critical else ""
    return [
        rule.in_brief(managed, tac),
        joined([tested, warnings.in_bold(managed, tac)]),
    ]
