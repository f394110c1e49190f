"""What the first page says of a harvest rule."""

from shrimp.language import say
from shrimp_book.formats import probability
from shrimp_book.report.shared.first_page import Bullet, Spare
from shrimp_book.report.shared.harvest import rule, warnings
from shrimp_book.studies.harvest import Managed


def bullets(managed: Managed) -> list[Bullet]:
    """The TAC, and then the verdict on the rule. There are none without one."""
    if not (tac := managed.tac):
        return []
    given: Bullet = [rule.outcome(managed, tac), rule.fleets(tac), Spare(rule.effect_of_cap(managed, tac), 6)]
    tested = ""
    if (
        trial := managed.trial
    ) and not managed.is_critical:  # the time to rebuild is the test of one in breach
        tested = say(
            "In a {years}-year test, the rule takes the chance of being below the LRP to {risk} ({unfished} with "
            "no catch).",
            years=trial.years,
            risk=probability(trial.worst_risk("blended")),
            unfished=probability(trial.worst_risk("blended", "no catch")),
        )
    faults = warnings.in_bold(managed, tac)
    return [given, [Spare(tested, 2 if faults else 5), faults]]  # a fault is hard to follow without the test
