"""Fit, peel and project a catch-survey analysis from a DataFrame."""

from functools import partial
from typing import Any

import pandas as pd
from pydantic import PositiveFloat

from shrimp.advice.future import Future
from shrimp.advice.retrospective import Retrospective
from shrimp.advice.settings import Level, as_rules
from shrimp.catch_survey.fitting import CsaFit, checked_table, fit_model
from shrimp.catch_survey.settings import CatchSurveyAdvice, Csa
from shrimp.errors import InputError, Problem, of_kind
from shrimp.frames import checked
from shrimp.inference.result import Checked
from shrimp.schemas import CATCH_SURVEY
from shrimp.settings import Arguments, overridden


class _FutureArguments(CatchSurveyAdvice):
    catch_weight_g: PositiveFloat | None = None


def fit(table: pd.DataFrame, natural_mortality: float, *, seed: int = 1, **settings: Any) -> CsaFit:
    """``table`` is like ``catch_survey.csv``: ``year``, ``recruit_index``, ``postrecruit_index``, ``catch_millions``.

    With ``recruit_weight_g`` and ``postrecruit_weight_g`` it also gives biomass. ``settings`` are those under ``model``
    in ``stock.yml``, such as ``catch_timing``, ``recruit_selectivity``, ``process_error`` and ``bootstraps``.

    Limits are 80%. A fit that fails, or strays too far from its survey, says so in ``checks`` and gives no advice.

    >>> fit = catch_survey.fit(table, natural_mortality=0.25, recruit_selectivity=0.9)
    """
    options = overridden(Csa(), natural_mortality=natural_mortality, **settings)
    if options.natural_mortality is None:
        raise InputError(Problem("natural_mortality", "it is missing", "give it: no fit can estimate it"))
    table = checked(table, CATCH_SURVEY, "table")
    table = checked_table(table, table["year"].max(), "table", "table")
    return fit_model(table, options, overridden(Arguments(), seed=seed).seed).held_against_survey()


def retrospective(fit: Checked, years: int = 5) -> Retrospective:
    """The fit beside refits without up to ``years`` of its last years. Raises FitError if the fit failed.

    >>> catch_survey.retrospective(fit, years=5).mohns_rho
    """
    return of_kind(fit, CsaFit, "fit", "catch_survey.fit").retrospective(years)


def future(
    fit: Checked,
    lrp: Level,
    usr: Level | None = None,
    recent_years: int = 5,
    catch_weight_g: float | None = None,
) -> Future:
    """The stock at its last survey, ready to project. Raises FitError if the fit failed.

    ``lrp`` and ``usr`` are levels, or rules as in ``stock.yml``. Levels and catches are in millions if the table has no
    weights. If it has, they are in tonnes, and ``catch_weight_g`` must give the mean weight of a shrimp in the catch.

    >>> future = catch_survey.future(fit, lrp={"rule": "mean", "fraction": 0.5})
    """
    own = of_kind(fit, CsaFit, "fit", "catch_survey.fit")
    options = overridden(_FutureArguments(), **as_rules(lrp=lrp, usr=usr))
    options = overridden(options, recent_years=recent_years, catch_weight_g=catch_weight_g)
    if (own.size == "biomass_t") != bool(options.catch_weight_g):
        cause = "it is needed if the table has weights, and has no use if not"
        raise InputError(Problem("catch_weight_g", cause, "give both or neither"))
    return own.future(partial(own.dynamics, options.catch_weight_g or 1.0), options.rules(), options)
