"""From a fit of any model to advice: status, projections and the decision table.

>>> from shrimp import advice
>>> advice.project(future, catches_t=[0, 500, 1000], years=5)
"""

from shrimp.advice.future import Decisions, Future, Paths, decision_table, project
from shrimp.advice.retrospective import Retrospective

__all__ = ["Decisions", "Future", "Paths", "Retrospective", "decision_table", "project"]
