"""The design-based index: the survey's own swept-area estimates, in the form of a fit."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shrimp.advice.survey_status import log_errors
from shrimp.inference.result import Check, NamedFit
from shrimp.page.formats import counted

DESIGN_BASED = "design-based"
_MIN_SURVEYS = 3


@dataclass(frozen=True, repr=False)
class DesignFit(NamedFit):
    """``years`` are those with a catch. ``surveyed`` also has those whose estimate is zero."""

    surveyed: np.ndarray
    family: str = "swept area"

    @property
    def label(self) -> str:
        return "The swept-area index"


def design_fit(swept_area: pd.DataFrame) -> DesignFit:
    """Each year's tows are a separate sample, so the years' errors are independent."""
    caught = swept_area[swept_area["estimate"] > 0]
    check = Check(
        "surveys",
        "pass" if len(caught) >= _MIN_SURVEYS else "fail",
        f"{counted(len(caught), 'survey')} covered enough ground and had a catch, and {_MIN_SURVEYS} are needed.",
    )
    return DesignFit(
        years=caught["year"].to_numpy(),
        theta={},
        fixed=(),
        held=(),
        states=np.zeros(0),
        quantities=("index",),
        log_series=np.log(caught[["estimate"]].to_numpy(float)),
        covariance=np.diag(log_errors(caught) ** 2),
        nll=np.nan,
        max_gradient=np.nan,
        checks=(check,),
        seconds={"compile": 0.0, "fit": 0.0},
        model=DESIGN_BASED,
        surveyed=swept_area.dropna(subset="estimate")["year"].to_numpy(),
    )
