"""Many fits of one model."""

from collections.abc import Callable, Sequence

from shrimp.delay_difference.model.arrays import ModelInputs
from shrimp.delay_difference.model.fitting import ModelFit, fit_model
from shrimp.delay_difference.settings import Model
from shrimp.inference.parallel import Item, in_parallel
from shrimp.inference.result import Fit

_KNOTS_WORTH_THREADS = 60


def refit_all(
    problems: list[tuple[ModelInputs, Model]], near: Fit | None, standard_errors: bool = True
) -> list[ModelFit]:
    """Each starts from ``near``, and if that fails, from its own data. One that fails twice is returned failed."""

    def refit(problem: tuple[ModelInputs, Model]) -> ModelFit:
        fit = fit_model(*problem, near, standard_errors)
        return fit if fit.converged or near is None else fit_model(*problem, None, standard_errors)

    return _each(refit, problems, [inputs for inputs, _ in problems])


def jitter_all(inputs: ModelInputs, settings: Model, count: int, seed: int) -> list[ModelFit]:
    seeds = range(seed * count, (seed + 1) * count)
    return _each(lambda own: fit_model(inputs, settings, None, False, own), seeds, [inputs])


def _each(
    fit: Callable[[Item], ModelFit], items: Sequence[Item], inputs: list[ModelInputs]
) -> list[ModelFit]:
    """With few knots SEAM spends its time in Python, where threads only queue for the interpreter."""
    if all(one.spatial and len(one.sites) < _KNOTS_WORTH_THREADS for one in inputs):
        return list(map(fit, items))
    return in_parallel(fit, items)
