"""Catch by survey year and place, as it may be shown."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shrimp.survey import privacy
from shrimp_book.cache import recall
from shrimp_book.studies.delay_difference.inputs import SurveyData


@dataclass(frozen=True)
class PublicCatch:
    """Tonnes by survey year, blank where withheld. ``by_knot`` has no columns if there are no knots."""

    total: pd.Series
    by_stratum: pd.DataFrame
    by_knot: pd.DataFrame


def public_catch(data: SurveyData) -> PublicCatch:
    """From logbooks, a knot's catch counts towards the stratum that holds most of it, so that the places nest."""
    total, by_stratum = data.catch_t.astype(float), data.catch_by_stratum_t.copy()
    by_knot = data.catch_by_knot_t.copy() if data.has_knots else pd.DataFrame(index=data.years)
    years = list(data.catch_history.query("withheld")["year"])
    if data.catch_source == "logbooks":
        stratum_of = _stratum_of_knots(data)
        if data.has_knots:
            by_stratum = by_knot.T.groupby(stratum_of).sum().T.reindex(columns=data.strata, fill_value=0.0)
        years, strata, knots = recall(_hidden_places, (data,), (data.fingerprint,))
        for year, stratum in strata:
            by_stratum.loc[year, stratum] = np.nan
            by_knot.loc[year, stratum_of.index[stratum_of == stratum]] = np.nan
        for year, _, name in knots:
            by_knot.loc[year, name] = np.nan
    hidden = total.index.isin(years)
    by_stratum.loc[hidden] = by_knot.loc[hidden] = np.nan
    return PublicCatch(total.mask(hidden), by_stratum, by_knot)


def _stratum_of_knots(data: SurveyData) -> pd.Series:
    if not data.has_knots:
        return pd.Series(dtype="str")
    return pd.Series(data.knots.table()["stratum"].to_numpy(), data.knots.names)


def _hidden_places(data: SurveyData) -> tuple[list[int], list[tuple], list[tuple]]:
    """What the logbooks may not show: years, then (year, stratum), then (year, stratum, knot)."""
    minimum = data.stock.settings.confidentiality.min_licences
    records = data.fishery.aligned(data.years).query("catch_t > 0")
    years, levels = privacy.hidden_survey_years(records, minimum), ["stratum"]
    if data.has_knots:
        knot = data.fishery.knot_of_records(data.knots)[records.index]
        records = records.assign(knot=knot, stratum=knot.map(_stratum_of_knots(data)))
        levels.append("knot")
    placed = records[records["survey_year"].isin(data.years) & records["stratum"].isin(data.strata)]
    strata, *knots = privacy.hidden_cells(placed, levels, minimum, years)
    return sorted(years), sorted(strata), sorted(set().union(*knots))
