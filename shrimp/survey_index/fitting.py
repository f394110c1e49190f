"""From the tows to the index that is used: a failing model is simplified, and the best family is chosen."""

import warnings
from dataclasses import replace

import pandas as pd

from shrimp.advice.against_survey import held
from shrimp.frames import spans
from shrimp.inference.parallel import in_parallel
from shrimp.inference.result import Check, by_year
from shrimp.language import english, say, translated
from shrimp.settings import overridden
from shrimp.survey_index.checks import checked_data
from shrimp.survey_index.coverage import last_survey_failures
from shrimp.survey_index.data import IndexData, IndexInputs, SurveyFit, model_inputs
from shrimp.survey_index.design import design_fit
from shrimp.survey_index.model import IndexFit, fit_index
from shrimp.survey_index.settings import IndexSettings

# The shape of the fields is the least determined by tows, and matters least to their sum, so it goes first.
_SIMPLIFICATIONS = (
    ("anisotropy", False, english("ranges that are the same in every direction")),
    ("share_range", True, english("one range for both kinds of field")),
)
_SEARCH_CHECKS = {"inner convergence", "outer convergence", "gradient", "Hessian", "standard errors"}
NOTES = (english("simplified"), english("better model"))  # the names of the checks that are added here


def fit(
    tows: pd.DataFrame,
    grid: pd.DataFrame | None = None,
    strata: pd.DataFrame | None = None,
    *,
    survey: dict[str, float] | None = None,
    seed: int = 1,
    **model: object,
) -> SurveyFit:
    """A spatiotemporal ``index`` in tonnes, summed over the ``grid``. With only ``strata`` it is design-based.

    The frames have the columns of the stock folder's files. ``survey`` and ``seed`` are as in ``stock.yml``, and the
    other keywords are those under its ``model``, such as ``family``, ``depth`` and ``mesh_vertices``. A fit that
    fails, or strays from the survey's own estimates, says so in ``checks``: try it with another of those three.

    >>> fit = survey_index.fit(tows, grid, family="tweedie", depth="quadratic")
    >>> fit.series("index")
    """
    settings = overridden(IndexSettings(), seed=seed, survey=survey, model=model)
    settings = overridden(settings, model=settings.model.settled(grid is None))
    given = {name: frame for name, frame in (("grid", grid), ("strata", strata)) if frame is not None}
    data = checked_data({"tows": tows, **given}, settings)
    if missed := spans(data.missed_years):
        warnings.warn(
            f"The surveys of {missed} missed too much ground, and set no reference point.", stacklevel=2
        )
    return fit_data(data)


def fit_data(data: IndexData) -> SurveyFit:
    """A family that strays from the survey's own estimates has failed, and gives way to another."""
    unusable = last_survey_failures(data.coverage)
    if data.is_design_based:
        design = design_fit(data.design_index)
        return replace(design, data=data, checks=(*unusable, *design.checks))

    def checked_against_survey(fit: IndexFit) -> IndexFit:
        return held(fit, by_year(fit, "index"), data.design_index) if fit.converged else fit

    inputs = model_inputs(data, data.tows["index_kg_km2"], by_sub_area=True)
    fits = fit_families(data, inputs, data.settings.model.family)
    # One that passes gets that check at the end, after any note on the choice.
    tried = ranked([fit if (also := checked_against_survey(fit)).converged else also for fit in fits])
    used = replace(tried[0], data=data, tried=tuple(tried), checks=(*unusable, *tried[0].checks))
    return checked_against_survey(used)


def fit_families(data: IndexData, inputs: IndexInputs, choice: str) -> list[IndexFit]:
    families = ["delta-lognormal", "tweedie"] if choice == "best" else [choice]
    return in_parallel(lambda family: _fit_or_simplify(data, inputs, family), families)


def _fit_or_simplify(data: IndexData, inputs: IndexInputs, family: str) -> IndexFit:
    """The model as it was set or, if it has no optimum, the first simpler one that has."""
    model, seed = data.settings.model, data.settings.seed
    full = data.run(fit_index, inputs, model, family, seed)
    if not (faults := _search_faults(full)):
        return full
    changes, words = {}, ""
    for name, value, meaning in _SIMPLIFICATIONS:
        if getattr(model, name) == value:
            continue
        changes[name] = value
        words = say("{first}, and {second}", first=words, second=meaning) if words else meaning
        fit = data.run(fit_index, inputs, model.model_copy(update=changes), family, seed)
        if not _search_faults(fit):
            message = say(
                "The full {family} model could not be fitted, so it was simplified to have {changes}. In the full "
                "model: {fault}",
                family=translated(family),
                changes=words,
                fault=faults[0].message,
            )
            return replace(fit, simplified=changes, checks=(*fit.checks, Check(NOTES[0], "warn", message)))
    return full


def ranked(fits: list[IndexFit]) -> list[IndexFit]:
    """The one to use comes first: of those that passed, that with the lowest AIC. It warns if a better one failed."""
    used, *others = sorted(fits, key=lambda fit: (not fit.converged, fit.aic))
    for other in others:
        if other.failures and other.aic < used.aic:
            message = say(
                "The {dropped} model fits the tows better than the {used} model that is used, by {gain:,.1f} AIC "
                "units, but was dropped because it failed a check. In that model: {fault}",
                dropped=translated(other.family),
                used=translated(used.family),
                gain=used.aic - other.aic,
                fault=other.failures[0].message,
            )
            used = replace(used, checks=(*used.checks, Check(NOTES[1], "warn", message)))
    return [used, *others]


def _search_faults(fit: IndexFit) -> list[Check]:
    return [check for check in fit.failures if check.name in _SEARCH_CHECKS]
