"""The design-based index: the survey's own swept-area estimates, in the form of a fit."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shrimp.advice.survey_status import log_errors
from shrimp.inference.result import Check, NamedFit
from shrimp.language import english, say_count, say_for

DESIGN_BASED = "design-based"
NO_SPATIAL_MODEL = english("the index is design-based, and has no spatial model")
_MIN_SURVEYS = 3


@dataclass(frozen=True, repr=False)
class DesignFit(NamedFit):
    """``years`` are those with a catch. ``surveyed`` also has those whose estimate is zero."""

    surveyed: np.ndarray
    family: str = english("swept area")

    @property
    def label(self) -> str:
        # Translators: begin with "Le", as the models' labels do, which is put in lower case within a sentence.
        return say_for("in place of a model's label", "The swept-area index")


def design_fit(swept_area: pd.DataFrame) -> DesignFit:
    """Each year's tows are a separate sample, so the years' errors are independent."""
    caught = swept_area[swept_area["estimate"] > 0]
    check = Check(
        english("surveys"),
        "pass" if len(caught) >= _MIN_SURVEYS else "fail",
        say_count(
            "{count} survey covered enough ground and had a catch, and {fewest} are needed.",
            "{count} surveys covered enough ground and had a catch, and {fewest} are needed.",
            len(caught),
            fewest=_MIN_SURVEYS,
        ),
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
