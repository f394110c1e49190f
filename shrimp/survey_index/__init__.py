"""An index of biomass from a survey's tows, against a limit drawn from its history (Baker and others 2024).

>>> from shrimp import survey_index
>>> survey_index.status(survey_index.fit(tows, grid))
"""

from shrimp.survey_index.fitting import fit
from shrimp.survey_index.reference_points import status
from shrimp.survey_index.refits import retrospective

__all__ = ["fit", "retrospective", "status"]
