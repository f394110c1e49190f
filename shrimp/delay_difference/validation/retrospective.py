"""The fit without its last years. ``advice/retrospective.py`` compares the peels with the full fit."""

from shrimp.advice.retrospective import Retrospective
from shrimp.delay_difference.model.arrays import MIN_YEARS
from shrimp.delay_difference.model.batch import refit_all
from shrimp.delay_difference.model.fitting import ModelFit, require_own_fit
from shrimp.delay_difference.model.sampling import SampledFit
from shrimp.delay_difference.settings import Validation
from shrimp.errors import InputError, Problem
from shrimp.settings import overridden

QUANTITIES = ("biomass_t", "recruits_t", "natural_mortality")


def retrospective(fit: ModelFit, years: int = 5) -> Retrospective:
    """Refits that drop up to ``years`` calendar years, back from the last survey, while enough are left to fit.

    >>> delay_difference.retrospective(fit, years=5).mohns_rho
    """
    require_own_fit(fit)
    if isinstance(fit, SampledFit):
        raise InputError(Problem("fit", "it was sampled, and peels are not", "give assessment.refit()"))
    return Retrospective(fit, dict(refit_peels(fit, overridden(Validation(), peels=years).peels)), QUANTITIES)


def refit_peels(fit: ModelFit, years: int) -> list[tuple[int, ModelFit | None]]:
    """Each with its last year. None where a size group has nothing left to fit."""
    inputs, settings = fit.data.inputs, fit.data.settings
    last = int(inputs.surveyed_years()[-1])
    earliest = max(last - years, inputs.years[0] + MIN_YEARS - 1)
    peeled = {year: inputs.peeled(year) for year in range(last - 1, earliest - 1, -1)}
    problems = {year: (peel, settings) for year, peel in peeled.items() if not peel.unobserved_groups()}
    fits = dict(zip(problems, refit_all(list(problems.values()), fit), strict=True))
    return [(year, fits.get(year)) for year in peeled]
