"""A fit from an analyst's DataFrames."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from shrimp import schemas
from shrimp.advice.against_survey import held
from shrimp.delay_difference import allocation
from shrimp.delay_difference.model import assemble
from shrimp.delay_difference.model.arrays import MIN_YEARS, ModelInputs
from shrimp.delay_difference.model.fitting import FitData, ModelFit, fit_model
from shrimp.delay_difference.model.parameters import MEANINGS
from shrimp.delay_difference.schemas import KNOTS, LANDINGS
from shrimp.delay_difference.settings import Model
from shrimp.errors import InputError, Problem, choose_from, refuse
from shrimp.frames import ADD_CATCH, check_units, checked, duplicate_problems, spans
from shrimp.settings import overridden
from shrimp.survey.design_index import design_index
from shrimp.survey.geometry import KM, WHOLE_AREA
from shrimp.survey.knots import Knots
from shrimp.survey.settings import Survey
from shrimp.survey.swept_area import with_density

_MOST_TIMES_BIOMASS = 20
_USE_A_STOCK = "use Assessment.from_tables"


def fit(
    survey: pd.DataFrame,
    catch: pd.DataFrame,
    growth: pd.DataFrame,
    *,
    area_km2: float | None = None,
    knots: pd.DataFrame | None = None,
    **options: Any,
) -> ModelFit:
    """Fit SDD to a yearly index, TLM to tows over ``area_km2``, or SEAM to tows at ``knots``.

    The frames have the columns of ``index.csv`` or ``tows.csv``, ``landings.csv``, ``growth.csv`` and ``knots.csv``.
    SEAM needs ``x_km`` and ``y_km``, and each knot's ``area_km2``. The years are the survey's, and each year's catch
    follows its survey. ``options`` are settings of the ``model`` section. Tows or growth by stratum need
    ``Assessment.from_tables``. A fit that failed says so in its ``checks``.

    >>> delay_difference.fit(index, catch, growth, natural_mortality=0.4).series("biomass_t")
    >>> delay_difference.fit(tows, catch, growth, area_km2=1500).parameters()
    """
    settings = changed_settings(Model(), options, _USE_A_STOCK)
    if area_km2 is None and knots is None:
        if {"biomass_kg_km2", "catch_kg"} & set(getattr(survey, "columns", ())):
            raise InputError(Problem("survey", "it holds tows", "give area_km2 for TLM, or knots for SEAM"))
        table = checked(survey, schemas.INDEX, "survey")
        series = assemble.supplied_series(table, "biomass")
    else:
        places = _knots(knots, area_km2)
        table = with_density(_unstratified(survey, schemas.TOWS, "survey", [] if knots is None else KM))
        area_km2 = float(places.areas_km2.sum())
        series = design_index(table, "biomass_kg_km2", {WHOLE_AREA: area_km2}, Survey(), seed=1)
    years = np.arange(table["year"].min(), table["year"].max() + 1)
    if len(years) < MIN_YEARS:
        raise InputError(Problem("survey", f"it spans {len(years)} years", f"give at least {MIN_YEARS}"))
    landings = _landings(catch, years, series.set_index("year")["estimate"] / settings.catchability)
    catch_t, measured = allocation.catch_by_year(landings, years), _growth(growth, years)
    rates = allocation.completed_growth({WHOLE_AREA: measured})

    if area_km2 is None:
        index = assemble.sdd_index(series, assemble.supplied_series(table, "recruits"))
        inputs = assemble.sdd_inputs(index, catch_t, rates[WHOLE_AREA])
    elif knots is None:
        inputs = assemble.tlm_inputs(table, area_km2, catch_t, rates[WHOLE_AREA])
    else:
        if unknown := set(landings.get("knot", [])) - set(places.names):
            raise InputError(Problem("catch", f"knot {min(unknown)} is not known", "add it to the knots"))
        offsets_km = table[KM] - places.positions_km[places.nearest(table[KM].to_numpy())]
        if np.median(np.linalg.norm(offsets_km, axis=1)) > np.sqrt(area_km2):
            raise InputError(Problem("knots", "they are far from the tows", "give both in the same plane"))
        biomass = allocation.survey_biomass_by_knot(table, places, years)
        by_knot_t = allocation.catch_by_knot(landings, places, biomass, years)
        inputs = assemble.seam_inputs(table, places, by_knot_t, rates, None)
    _require_both_groups(inputs)

    found = fit_model(inputs, settings)
    if found.converged:
        found = held(found, found.expected_survey_t(), series)
    return replace(found, source=FitData(inputs, settings, series, rates[WHOLE_AREA], measured))


def changed_settings(settings: Model, changes: Mapping[str, Any], remedy: str) -> Model:
    """For a fit to the same data. The ``remedy`` is for a setting that would change them."""
    changed = overridden(settings, **changes)
    if arrays := changes.keys() & {"first_year", "knots", "mortality_covariate", "missing_growth"}:
        raise InputError(Problem(min(arrays), "it changes the model's data", remedy))
    for name in changed.fixed.keys() - MEANINGS.keys():
        raise InputError(Problem("fixed", f"'{name}' is not a parameter", choose_from(name, MEANINGS)))
    return changed


def _require_both_groups(inputs: ModelInputs) -> None:
    for group in inputs.unobserved_groups():
        raise InputError(Problem("survey", f"it has no {group} above zero", "add it, or use production.fit"))
    biomass, recruits = inputs.observations.groupby("group")["value"].mean()
    if recruits > _MOST_TIMES_BIOMASS * biomass:
        cause = f"the recruits weigh {recruits / biomass:,.0f} times the biomass"
        raise InputError(Problem("survey", cause, "give both in the same unit"))


def _unstratified(frame: pd.DataFrame, schema: schemas.Schema, name: str, needed: list[str]) -> pd.DataFrame:
    """``needed`` are columns that a stock folder can do without, since it has polygons."""
    table = checked(frame, schema, name)
    if "stratum" in table and table["stratum"].nunique() > 1:
        raise InputError(Problem(name, "it has several strata, which need their areas", _USE_A_STOCK))
    if absent := [column for column in needed if column not in table]:
        raise InputError(Problem(name, "the column is missing", "add it", 1, absent[0]))
    return table.assign(stratum=WHOLE_AREA)


def _knots(frame: pd.DataFrame | None, area_km2: float | None) -> Knots:
    """TLM's whole area counts as one."""
    if frame is None:
        frame = pd.DataFrame({"knot": [1], "x_km": 0, "y_km": 0, "area_km2": area_km2})
    elif area_km2 is not None or np.ndim(frame) != 2 or len(frame) < 2:
        raise InputError(Problem("knots", "SEAM needs a frame of two or more", "give that, and no area_km2"))
    table = _unstratified(frame, KNOTS, "area_km2" if len(frame) == 1 else "knots", [*KM, "area_km2"])
    refuse(duplicate_problems("knots", table, KM))
    return Knots(tuple(table["knot"]), table[KM].to_numpy(), (WHOLE_AREA,), table[["area_km2"]].to_numpy())


def _landings(frame: pd.DataFrame, years: np.ndarray, survey_t: pd.Series) -> pd.DataFrame:
    is_by_place = {"knot", "stratum"} & set(getattr(frame, "columns", ()))
    schema = LANDINGS if is_by_place else schemas.CATCH_HISTORY
    table = checked(frame, schema, "catch").dropna(subset="catch_t")
    _require_years("catch", table, years, ADD_CATCH)
    check_units(table, survey_t)
    if table["year"].max() > years[-1]:
        unused = f"The catches after the last survey, of {years[-1]}, are not used."
        warnings.warn(
            f"{unused} Give them to advice.project, as the first of a list of catches.", stacklevel=3
        )
    return table.drop(columns="stratum", errors="ignore")


def _growth(frame: pd.DataFrame, years: np.ndarray) -> pd.DataFrame:
    """The last year's may be blank, since no fitted step uses it."""
    table = _unstratified(frame, schemas.GROWTH, "growth", [])
    _require_years("growth", table, years[:-1], "add them")
    if table["g"].median() < 1:
        warnings.warn(
            "Shrimp lose weight in most years: g is a multiplier, such as 1.3 for 30%.", stacklevel=3
        )
    return allocation.measured_growth(table, [WHOLE_AREA], years)[WHOLE_AREA]


def _require_years(name: str, table: pd.DataFrame, years: np.ndarray, remedy: str) -> None:
    if len(gaps := np.setdiff1d(years, table["year"])):
        raise InputError(Problem(name, f"it has no rows for {spans(gaps)}", remedy, None, "year"))
