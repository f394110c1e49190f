"""The design-based index: the survey's own swept-area estimates, in the form of a fit."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shrimp.advice.survey_status import log_errors
from shrimp.inference.result import Check
from shrimp.language import english, say_count, say_for
from shrimp.printing import SIMULATED
from shrimp.survey_index.data import IndexData, SurveyFit

_MIN_SURVEYS = 3


@dataclass(frozen=True, repr=False)
class DesignFit(SurveyFit):
    @property
    def label(self) -> str:
        # Translators: begin with "Le", as the models' labels do, which is put in lower case within a sentence.
        return say_for("in place of a model's label", "The swept-area index")

    def _overview(self) -> tuple[str, pd.DataFrame]:
        """It has no likelihood or parameters to show."""
        headline = f"{self.label} passed its checks.{SIMULATED * self.simulated}"
        return (headline, self.series().tail()) if self.converged else super()._overview()


def design_fit(swept_area: pd.DataFrame) -> DesignFit:
    """Each year's tows are a separate sample, so the years' errors are independent."""
    caught = swept_area[swept_area["estimate"] > 0]
    message = say_count(
        "{count} survey covered enough ground and had a catch, and {fewest} are needed.",
        "{count} surveys covered enough ground and had a catch, and {fewest} are needed.",
        len(caught),
        fewest=_MIN_SURVEYS,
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
        checks=(Check(english("surveys"), "pass" if len(caught) >= _MIN_SURVEYS else "fail", message),),
        seconds={"compile": 0.0, "fit": 0.0},
        model="design-based",
        family=english("swept area"),
        surveyed=tuple(swept_area.dropna(subset="estimate")["year"]),
    )


def without_largest_tow(data: IndexData, year: int) -> float:
    """That year's index."""
    density = data.tows["index_kg_km2"]
    index = data.raised(density.drop(density[data.tows["year"] == year].idxmax()))
    return index.set_index("year")["estimate"].get(year, np.nan)
