"""Which model gives the index: a failing one is simplified, the best is chosen, and both are reported."""

from dataclasses import replace

from shrimp.inference.result import Check
from shrimp.language import english, say, translated
from shrimp.survey_index.model import IndexFit, IndexInputs, fit_index
from shrimp.survey_index.settings import IndexModel
from shrimp_book.cache import cached

# The shape of the fields is the least determined by tows, and matters least to their sum, so it goes first.
_SIMPLIFICATIONS = (
    ("anisotropy", False, english("ranges that are the same in every direction")),
    ("share_range", True, english("one range for both kinds of field")),
)
_SEARCH_CHECKS = {"inner convergence", "outer convergence", "gradient", "Hessian", "standard errors"}
_NO_MODEL = "model.index: design-based"
NOTES = (english("simplified"), english("better model"))  # the names of the checks that are added here


def fit_or_simplify(inputs: IndexInputs, settings: IndexModel, family: str, seed: int) -> IndexFit:
    """The model as it was set or, if it has no optimum, the first simpler one that has."""
    full = cached(fit_index, inputs, settings, family, seed)
    if not (faults := _search_faults(full)):
        return full
    changes, words = {}, []
    for name, value, meaning in _SIMPLIFICATIONS:
        if getattr(settings, name) == value:
            continue
        changes[name] = value
        words.append(meaning)
        fit = cached(fit_index, inputs, settings.model_copy(update=changes), family, seed)
        if not _search_faults(fit):
            message = say(
                "The full {family} model could not be fitted, so it was simplified to have {changes}. In the full "
                "model: {fault}",
                family=translated(family),
                changes=words[0]
                if len(words) == 1
                else say("{first}, and {second}", first=words[0], second=words[1]),
                fault=faults[0].message,
            )
            return replace(fit, simplified=changes, checks=(*fit.checks, Check(NOTES[0], "warn", message)))
    return full


def ranked(fits: list[IndexFit]) -> list[IndexFit]:
    """The one to use comes first: of those that passed, that with the lowest AIC. It warns if a better one failed."""
    used, *others = sorted(fits, key=lambda fit: (not fit.converged, fit.aic))
    notes = [
        Check(
            NOTES[1],
            "warn",
            say(
                "The {dropped} model fits the tows better than the {used} model that is used, by "
                "{gain:,.1f} AIC units, "
                "but was dropped because it failed a check. In that model: {fault}",
                dropped=translated(other.family),
                used=translated(used.family),
                gain=used.aic - other.aic,
                fault=other.failures[0].message,
            ),
        )
        for other in others
        if other.failures and other.aic < used.aic
    ]
    return [replace(used, checks=(*used.checks, *notes)), *others]


def remedies(fit: IndexFit, settings: IndexModel, has_own_mesh: bool) -> list[str]:
    """Settings that ``fit_or_simplify`` has not already tried, the likeliest first."""
    failed = {check.name for check in fit.failures}
    if "depth range" in failed:
        return ["model.depth: none", _NO_MODEL]
    # A fit that strays from the survey needs more freedom, and one with no optimum needs less.
    vertices = settings.mesh_vertices * 2 if "survey" in failed else settings.mesh_vertices // 2
    offers = {
        "model.family: best": settings.family != "best",
        "model.depth: quadratic": settings.depth == "smooth" and "survey" not in failed,
        "model.depth: none": settings.depth != "none",
        f"model.mesh_vertices: {vertices}": not has_own_mesh and 20 <= vertices <= 1000,
        _NO_MODEL: True,
    }
    return [setting for setting, applies in offers.items() if applies]


def _search_faults(fit: IndexFit) -> list[Check]:
    return [check for check in fit.failures if check.name in _SEARCH_CHECKS]
