"""Settings that may mend a failed fit. Those that are cheap to try are tried, so that the first offered works."""

from __future__ import annotations

from typing import TYPE_CHECKING

from shrimp.delay_difference.model.fitting import ModelFit
from shrimp.delay_difference.model.sampling import SampledFit
from shrimp_book.report.delay_difference.production import STATE_SPACE

if TYPE_CHECKING:
    from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy

_MOST_OFFERED = 3


def remedies(assessment: DelayDifferenceStudy, fit: ModelFit) -> list[str]:
    if isinstance(fit, SampledFit):
        return ["advice.inference: laplace", f"nuts.warmup: {4 * assessment.settings.nuts.warmup}"]
    changes = _changes(assessment, fit)
    offered = {f"model.{name}: {value}": (name, value) for name, value in changes.items()}
    if fit.model != assessment.advice_model:
        return list(offered)[:_MOST_OFFERED]
    working, untried = [], list(offered)
    if fit.model != "seam":
        untried = []
        working = [
            setting
            for setting, (name, value) in offered.items()
            if assessment.held_against_survey(assessment.refit(fit.model, **{name: value})).converged
        ]
    others = dict.fromkeys([*assessment.fits(), STATE_SPACE])
    working += [
        f"advice.model: {name}" for name in others if name != fit.model and assessment.fit(name).converged
    ]
    return [*working, *untried][:_MOST_OFFERED]


def _changes(assessment: DelayDifferenceStudy, fit: ModelFit) -> dict[str, object]:
    """To the ``model`` section, with the mildest first."""
    settings = assessment.settings.model
    changes: dict[str, object] = {}
    if not fit.penalised:
        changes["priors"] = "auto" if settings.priors == "never" else "always"
    if fit.model != "sdd":
        changes["observation"] = "gamma" if settings.observation == "lognormal" else "lognormal"
    if fit.model == "seam" and not assessment.stock.has("knots") and settings.knots > 3:
        changes["knots"] = settings.knots // 2
    if settings.fixed:
        changes["fixed"] = {}
    if settings.natural_mortality is None:
        changes["natural_mortality"] = settings.weak_priors.mean_mortality[0]
    return changes
