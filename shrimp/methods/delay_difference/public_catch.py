"""Catch by survey year and place, as it may be shown."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shrimp.methods.delay_difference.inputs import SurveyData
from shrimp.survey import privacy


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
    years = set(data.catch_history.query("withheld")["year"])
    if data.catch_source == "logbooks":
        minimum = data.stock.settings.confidentiality.min_licences
        records = data.fishery.aligned(data.years).query("catch_t > 0")
        years, levels = privacy.hidden_survey_years(records, minimum), ["stratum"]
        stratum_of = pd.Series(dtype="str")
        if data.has_knots:
            stratum_of = pd.Series(
                np.array(data.strata)[data.knots.areas_km2.argmax(axis=1)], data.knots.names
            )
            by_stratum = by_knot.T.groupby(stratum_of).sum().T.reindex(columns=data.strata, fill_value=0.0)
            knot = data.fishery.knot_of_records(data.knots)[records.index]
            records, levels = records.assign(knot=knot, stratum=knot.map(stratum_of)), ["stratum", "knot"]
        placed = records[records["survey_year"].isin(data.years) & records["stratum"].isin(data.strata)]
        strata, *knots = privacy.hidden_cells(placed, levels, minimum, years)
        for year, stratum in strata:
            by_stratum.loc[year, stratum] = np.nan
            by_knot.loc[year, stratum_of.index[stratum_of == stratum]] = np.nan
        for year, _, name in set().union(*knots):
            by_knot.loc[year, name] = np.nan
    hidden = total.index.isin(years)
    by_stratum.loc[hidden] = by_knot.loc[hidden] = np.nan
    return PublicCatch(total.mask(hidden), by_stratum, by_knot)
