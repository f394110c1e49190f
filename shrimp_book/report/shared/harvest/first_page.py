"""What the first page says of a harvest rule."""

from shrimp.advice import Tac
from shrimp.language import say
from shrimp_book.formats import percent, probability
from shrimp_book.report.shared.first_page import Bullet, Spare
from shrimp_book.report.shared.harvest import rule, warnings
from shrimp_book.studies.harvest import Managed

_NOTABLE_RISE = 1.1


def _rise(managed: Managed, tac: Tac) -> str:
    last = managed.last
    if not (last and last.amount_t) or tac.tac_t < _NOTABLE_RISE * last.amount_t:
        return ""
    return say(
        "That is a rise of {size} from {year}.", size=percent(tac.tac_t / last.amount_t - 1), year=last.year
    )


def bullets(managed: Managed) -> list[Bullet]:
    """The TAC, and then the verdict on the rule. There are none without one."""
    if not (tac := managed.tac):
        return []
    given: Bullet = [
        rule.outcome(managed, tac),
        Spare(_rise(managed, tac), 3),
        rule.fleets(tac),
        Spare(rule.effect_of_cap(managed, tac), 3),
    ]
    tested, trial = "", managed.trial
    if trial and not managed.is_critical:  # the time to rebuild is the test of one in breach
        tested = say(
            "In a {years}-year test, the rule takes the chance of being below the LRP to {risk} ({unfished} with "
            "no catch).",
            years=trial.years,
            risk=probability(trial.worst_risk("blended")),
            unfished=probability(trial.worst_risk("blended", "no catch")),
        )
    faults = warnings.in_bold(managed, tac)
    return [given, [Spare(tested, 2 if faults else 5), faults]]  # a fault is hard to follow without the test
