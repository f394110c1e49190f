"""Many fits at once. Threads share one compilation, and compiled code does not hold Python's lock."""

from shrimp.inference.parallel import in_parallel
from shrimp.inference.result import Fit
from shrimp.methods.delay_difference.model.arrays import ModelInputs
from shrimp.methods.delay_difference.model.fitting import ModelFit, fit_model
from shrimp.methods.delay_difference.settings import Model


def refit_all(
    problems: list[tuple[ModelInputs, Model]], near: Fit | None, standard_errors: bool = True
) -> list[ModelFit]:
    """Each starts from ``near``, and if that fails, from its own data. One that fails twice is returned failed."""

    def refit(problem: tuple[ModelInputs, Model]) -> ModelFit:
        fit = fit_model(*problem, near, standard_errors)
        return fit if fit.converged or near is None else fit_model(*problem, None, standard_errors)

    return in_parallel(refit, problems)


def jitter_all(inputs: ModelInputs, settings: Model, count: int, seed: int) -> list[ModelFit]:
    return in_parallel(
        lambda number: fit_model(inputs, settings, None, False, seed * count + number), range(count)
    )
