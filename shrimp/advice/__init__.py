"""From a fit of any model to advice: status, projections, the decision table, and a harvest rule with its test.

>>> from shrimp import advice
>>> advice.project(future, catches_t=[0, 500, 1000], years=5)
"""

from shrimp.advice.allowable_catch import Tac
from shrimp.advice.future import Decisions, Future, Paths, decision_table, project
from shrimp.advice.removal import Removal, removal_reference
from shrimp.advice.retrospective import Retrospective
from shrimp.advice.trial import Trial, tac, try_rule

__all__ = [
    "Decisions",
    "Future",
    "Paths",
    "Removal",
    "Retrospective",
    "Tac",
    "Trial",
    "decision_table",
    "project",
    "removal_reference",
    "tac",
    "try_rule",
]
