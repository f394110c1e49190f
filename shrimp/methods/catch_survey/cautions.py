"""What qualifies a status that comes from a production model."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from shrimp.advice.against_survey import compare
from shrimp.advice.cautions import Caution
from shrimp.methods.catch_survey.production.inputs import one_index
from shrimp.methods.catch_survey.production.sensitivity import under_other_priors
from shrimp.page.formats import listed

if TYPE_CHECKING:
    from shrimp.methods.catch_survey.assessment import CatchSurvey

_FEW_SURVEYS = 10
_FAR = 1.25


def production_cautions(assessment: CatchSurvey) -> Iterator[Caution]:
    data, fit = assessment.data, assessment.fit()
    if fit.model == "state-space":
        yield from _of_priors(assessment)
    other = assessment.fit("production" if fit.model == "state-space" else "state-space")
    if other.converged:
        ours, theirs = (one.series("b_over_bmsy")["estimate"].iloc[-1] for one in (fit, other))
        if not 1 / _FAR < ours / theirs < _FAR:
            text = (
                f"The production model {'with' if other.penalised else 'without'} process error puts the last "
                f"biomass at {theirs:.2f} times that at MSY, against {ours:.2f} here."
            )
            yield Caution("models-disagree", text)
    for name in data.production.names:
        survey = one_index(data.indices, name)
        if name != data.main_index:
            check = compare(fit.series(f"index[{name}]").set_index("year")["estimate"], survey).check
            if check.status != "pass":
                yield Caution("other-index", f"{name}: {check.message}")
        elif len(survey) < _FEW_SURVEYS:
            yield Caution("few-surveys", f"The main index has only {len(survey)} years.")


def _of_priors(assessment: CatchSurvey) -> Iterator[Caution]:
    data = assessment.data
    status = under_other_priors(data.production, assessment.settings.production)["b_over_bmsy"]
    yield Caution(
        "priors",
        f"The fit uses weak priors. With any one halved or doubled, the last biomass is {status.min():.2f} to "
        f"{status.max():.2f} times that at MSY, against {status[0]:.2f} as adopted.",
    )
    if not data.swept_area:
        yield Caution(
            "relative-index",
            "No index is taken to be in tonnes, so the stock's size, F and MSY rest largely on a prior that ties MSY "
            "to the highest catch. If one is swept-area biomass, name it under 'inputs.swept_area' in stock.yml.",
        )
    elif assessment.settings.inputs.swept_area is None and assessment.stock.has("indices"):
        yield Caution(
            "assumed-swept-area",
            f"From its size beside the catch, {listed(data.swept_area)} is assumed to be swept-area biomass in "
            "tonnes, which sets the stock's size. If it is not, put 'inputs.swept_area: []' in stock.yml.",
        )
