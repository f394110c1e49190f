"""The Collie-Sissenwine analysis, which needs the catch in numbers and indices of recruits and post-recruits.

>>> from shrimp import catch_survey
>>> catch_survey.fit(table, natural_mortality=0.25).series("abundance")
"""

from shrimp.catch_survey.verbs import fit, future, retrospective

__all__ = ["fit", "future", "retrospective"]
