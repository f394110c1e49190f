"""From logbook records to catch by survey year and place."""

import numpy as np
import pandas as pd


def survey_starts(tow_dates: pd.Series, years: np.ndarray, usual_start: str | None) -> pd.Series:
    """The first day of each year's survey. One without dates starts on ``usual_start`` or the median day."""
    days = tow_dates.dropna().dt.normalize()
    starts = days.groupby(days.dt.year).min()
    new_year = pd.to_datetime(pd.Series(years, years).astype(str), format="%Y")
    if usual_start:
        usual = pd.to_datetime(new_year.dt.strftime(f"%Y-{usual_start}"))
    else:
        usual = new_year + pd.Timedelta(days=round(starts.dt.day_of_year.median()) - 1)
    return starts.reindex(years).fillna(usual)


def survey_year(dates: pd.Series, starts: pd.Series) -> pd.Series:
    """Catch before a year's survey comes out of the biomass that the previous survey saw."""
    return dates.dt.year - (dates < starts.reindex(dates.dt.year).to_numpy())


def share_out(records: pd.DataFrame, years: np.ndarray, fallback: np.ndarray) -> np.ndarray:
    """Tonnes, years by sites, from records of ``survey_year``, ``area``, ``site`` (-1 if unknown) and ``catch_t``.

    Catch without a site follows the placed catch of its year and area; failing that its year's; and failing
    that ``fallback``, which is years by sites. Every year keeps its total.
    """
    catch = np.zeros(fallback.shape)

    def placed(rows: pd.DataFrame) -> np.ndarray:
        known = rows[rows["site"] >= 0]
        return np.bincount(known["site"], known["catch_t"], fallback.shape[1])

    for year, of_year in records[records["survey_year"].isin(years)].groupby("survey_year"):
        t = year - years[0]
        catch[t] = whole_year = placed(of_year)
        for area, rows in of_year.groupby("area", dropna=False):
            patterns = [*([] if pd.isna(area) else [placed(rows)]), whole_year, fallback[t]]
            pattern = next(pattern for pattern in patterns if pattern.sum() > 0)
            catch[t] += rows.loc[rows["site"] < 0, "catch_t"].sum() * pattern / pattern.sum()
    return catch
