"""Fit, peel and project a production model from DataFrames."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from shrimp.advice.future import Future
from shrimp.advice.retrospective import Retrospective
from shrimp.advice.settings import Level, as_rules
from shrimp.errors import InputError, Problem, of_kind, refuse
from shrimp.frames import (
    checked,
    checked_catch,
    steps_in_unit,
    stray_problems,
    stray_warnings,
    stray_years,
    with_index_as_columns,
)
from shrimp.inference.result import Check, Checked
from shrimp.production.data import SURVEY, ProductionData
from shrimp.production.fitting import ProductionFit, fit_model
from shrimp.production.indices import surveyed, wide_layout, without_short
from shrimp.production.settings import (
    Production,
    ProductionAdvice,
    ProductionArguments,
    ProductionPriors,
    Sources,
)
from shrimp.schemas import INDEX, INDICES
from shrimp.settings import overridden


def fit(
    index: pd.DataFrame,
    catch: pd.DataFrame,
    model: str = "state-space",
    *,
    swept_area: Sequence[str] | None = None,
    seed: int = 1,
    **settings: Any,
) -> ProductionFit:
    """The ``state-space`` model, as in SPiCT, or with ``model="production"`` ASPIC's, which has no process error.

    ``catch`` has ``year`` and ``catch_t``. The fit runs from its first year to the last of either table. ``index`` is
    like ``index.csv`` (``year``, ``biomass_t``), which is swept-area biomass, or like ``indices.csv`` (``year``,
    ``index``, ``value``, or a column for each index). For that, ``swept_area`` must name those that are, with ``[]``
    for none, since a prior on their catchability sets the stock's size. A blank is a year without a survey.
    ``settings`` are those under ``production`` in ``stock.yml``: ``priors``,
    ``b1_over_k``, and for ASPIC's model ``objective`` and ``bootstraps``.

    Limits are 80%. A fit that fails, or strays too far from its survey, says so in ``checks`` and gives no advice.

    >>> fit = production.fit(index, catch, swept_area=["Survey"], priors={"r": (0.4, 0.3)})
    >>> fit.parameters(), fit.series("b_over_bmsy")
    """
    given = overridden(ProductionArguments(), model=model, swept_area=swept_area, seed=seed)
    options = overridden(Production(), **settings)
    data = _checked_data(index, catch, given.swept_area, options.priors)
    found = fit_model(given.model, data, options, given.seed).held_against_survey()
    surveys, years = data.indices["year"], data.catch_t.index
    if surveys.min() < years[0]:
        warnings.warn(f"The index before the first catch, of {years[0]}, is not used.", stacklevel=2)
    if surveys.max() == years[-1]:
        return found
    old = f"The last index is of {surveys.max()}. Later estimates are projections, and nothing checks them."
    return replace(found, checks=(*found.checks, Check("old survey", "warn", old)))


def retrospective(fit: Checked, years: int = 5) -> Retrospective:
    """The fit beside refits without up to ``years`` of its last surveys. Raises FitError if the fit failed.

    >>> charts.peels(production.retrospective(fit, years=5))
    """
    return of_kind(fit, ProductionFit, "fit", "production.fit").retrospective(years)


def future(fit: Checked, lrp: Level | None = None, usr: Level | None = None, recent_years: int = 5) -> Future:
    """The stock in the fit's last year, ready to project. Raises FitError if the fit failed.

    ``lrp`` and ``usr`` are tonnes, or rules as in ``stock.yml``. The LRP is by default half of the biomass at MSY.

    >>> future = production.future(fit, usr={"rule": "bmsy", "fraction": 0.8})
    >>> advice.decision_table(future, catches_t=[0, 500, 1000])
    """
    own = of_kind(fit, ProductionFit, "fit", "production.fit")
    options = overridden(ProductionAdvice(), **as_rules(lrp=lrp, usr=usr), recent_years=recent_years)
    return own.future(own.dynamics, options.rules(), options)


def _checked_data(
    index: pd.DataFrame, catch: pd.DataFrame, swept_area: list[str] | None, priors: ProductionPriors
) -> ProductionData:
    table = _checked_index(index)
    if "biomass_t" in table:
        swept_area = [SURVEY] if swept_area is None else swept_area
    elif swept_area is None and not priors.named_indices:
        cause = "it does not say which indices are swept-area biomass in tonnes"
        remedy = f"give those of {list(table['index'].unique())} that are, or [] if none is"
        raise InputError(Problem("swept_area", cause, remedy))
    catch_t = checked_catch(catch)
    year = max(table["year"].max(), catch_t.last_valid_index() or 0)
    if year > catch_t.index[-1] + 1:
        refuse(stray_problems("index", stray_years(table["year"]).loc[lambda years: years == year]))
    if "index" in table:
        table, notes = without_short(table, catch_t.index[0], year, priors.in_tonnes(swept_area), "index")
        for text in notes:
            warnings.warn(text, stacklevel=3)
    data = ProductionData.checked(table, catch_t, year, swept_area, priors, Sources())
    if data.is_survey_in_tonnes:  # only then can a catch be too large for it
        checked_catch(catch, data.main_survey.table.set_index("year")["estimate"])
    return data


def _checked_index(index: pd.DataFrame) -> pd.DataFrame:
    """The surveyed years of a table like ``index.csv``, or like ``indices.csv`` in either of its layouts."""
    frame = with_index_as_columns(index, "index")
    titles = [str(name) for name in frame]
    columns = {title.strip().lower() for title in titles}
    if "biomass_t" not in columns and (wide := wide_layout("index", titles, frame)):
        table = checked(frame.set_axis(wide.names, axis=1), wide.schema, "index", is_observed=False)
        table = surveyed(wide.stacked("index", table))
        strays = stray_warnings("index", stray_years(table["year"]))
        for text in (*wide.notes("index"), *steps_in_unit("index", table), *strays):
            warnings.warn(text, stacklevel=4)
    elif "biomass_t" not in columns and columns & {"index", "value"}:
        table = surveyed(checked(frame, INDICES, "index"))
    else:
        table = checked(frame, INDEX, "index").dropna(subset="biomass_t")
    if table.empty:
        raise InputError(
            Problem("index", "every value is blank", "give those of the years that were surveyed")
        )
    return table
