"""What the stock was like before its survey began, from diets, older trawls, a change of gear and its predators."""

import numpy as np
import pandas as pd
import shapely

from shrimp.errors import Unavailable
from shrimp.inference.families import Tweedie
from shrimp.inference.penalised import Regression, Term, contrasts, fit_regression
from shrimp.inference.result import Z_95, interval_series
from shrimp.language import english, say
from shrimp.spatial_production.data import PatchData, short_name
from shrimp.spatial_production.fitting import PatchFit, quantity_in
from shrimp.spatial_production.model import SHRIMP, Panel
from shrimp.spatial_production.patch_smoother import PatchTows, smooth
from shrimp.survey.geometry import KM

_MATCHES, _SITE_MARGIN_KM = 10, 10


def _tweedie(name: str, y: np.ndarray, terms: list[Term]) -> Regression:
    if not (y > 0).any():
        raise Unavailable(say("{fit} has no value above zero", fit=name))
    fit = fit_regression(name, y, Tweedie(float(y.mean())), terms, np.log(y.mean()))
    if fit.check.status == "fail":
        raise Unavailable(say("{fit} did not converge", fit=name))
    return fit


def diets_by_region(fit: PatchFit) -> dict[str, tuple[pd.DataFrame, float, float]]:
    """For each region with stomachs."""
    data, table = fit.data, fit.data.tables["diets"]
    groups = table.groupby("stratum") if "stratum" in table and len(data.regions) > 1 else [("", table)]
    return {name: data.run(biomass_from_diets, rows, fit.series(quantity_in(name))) for name, rows in groups}


def biomass_from_diets(diets: pd.DataFrame, surveyed: pd.DataFrame) -> tuple[pd.DataFrame, float, float]:
    """Expected biomass in every year with stomachs; and the slope of its log on the diet fraction, and its SE."""
    biomass_t = surveyed.set_index("year")["estimate"]
    share = (diets["with_shrimp"] / diets["stomachs"]).set_axis(diets["year"]).sort_index()
    both, columns = share.index.isin(biomass_t.index), np.column_stack([np.ones(len(share)), share])
    terms = [Term("diet", columns[both])]
    fit = _tweedie(say("the diet regression"), biomass_t[share.index[both]].to_numpy(), terms)
    eta, se = fit.predict(columns)
    inferred = interval_series(share.index, "diet_biomass_t", np.exp(eta), se)
    return inferred, fit.coefficients[1], np.sqrt(fit.covariance[1, 1])


def older_trawls(data: PatchData) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The historic and matched tows, and the densities at their sites."""
    if "x_km" not in data.tows:
        raise Unavailable(say("the survey's tows have no positions"))
    modern = data.tows[["year", *KM, "biomass_kg_km2"]]
    tows = data.run(matched_tows, data.tables["historic_tows"], modern)
    return tows, data.run(site_densities, tows)


def matched_tows(historic: pd.DataFrame, tows: pd.DataFrame) -> pd.DataFrame:
    """The historic tows, and the survey's that are among the ten nearest to one and lie within its site."""
    from scipy.spatial import KDTree

    tree, columns = KDTree(tows[KM]), ["year", "site", "biomass_kg_km2"]
    parts = [historic[columns].assign(gear="historic")]
    for site, rows in historic.groupby("site"):
        near = tows.iloc[np.unique(tree.query(rows[KM], min(_MATCHES, len(tows)))[1])]
        outline = shapely.concave_hull(shapely.MultiPoint(rows[KM].to_numpy()), 0.5).buffer(_SITE_MARGIN_KM)
        within = near[shapely.contains_xy(outline, near["x_km"], near["y_km"])]
        parts.append(within.assign(site=site)[columns].assign(gear="survey"))
    return pd.concat(parts, ignore_index=True)


def site_densities(matched: pd.DataFrame) -> pd.DataFrame:
    """By the patch smoother, with every site a neighbour of the others. Only years with tows at a site are given."""
    site, names = pd.factorize(matched["site"], sort=True)
    laplacian = len(names) * np.eye(len(names)) - 1
    tows = PatchTows(matched["year"].to_numpy(), site, matched["biomass_kg_km2"].to_numpy(), laplacian)
    fit = smooth(say("the matched tows"), tows, np.ones((1, len(names))), 0, 0)
    if fit.check.status == "fail":
        raise Unavailable(say("their smooth did not converge"))
    table = pd.concat(
        interval_series(fit.years, "density", np.exp(fit.eta[:, k]), fit.se[:, k]).assign(site=name)
        for k, name in enumerate(names)
    )
    return table.merge(matched[["year", "site"]].drop_duplicates())


def gear_factors(data: PatchData) -> pd.DataFrame:
    """With 95% limits, for each species."""
    tows, rows = data.patches.place(data.tables["gear_tows"]), []
    for column in tows.filter(regex="_kg_km2$"):
        log_factor, se = data.run(gear_factor, tows, column, data.patches.laplacian)
        rows.append((column.removesuffix("_kg_km2"), *np.exp(log_factor + Z_95 * se * np.array([0, -1, 1]))))
    return pd.DataFrame(rows, columns=["species", "factor", "lower", "upper"])


def gear_factor(tows: pd.DataFrame, column: str, laplacian: np.ndarray) -> tuple[float, float]:
    """The log of what the new gear catches over what the old did, and its SE, allowing for patch and year."""
    rows, basis = tows.dropna(subset=column), contrasts(np.ones(len(laplacian)))
    years = pd.get_dummies(rows["year"]).to_numpy(float)
    terms = [
        Term("gear", np.column_stack([np.ones(len(rows)), rows["gear"] == "new"])),
        Term("patch", basis[rows["site"]], basis.T @ laplacian @ basis),
        Term("year", years, np.eye(years.shape[1])),
    ]
    fit = _tweedie(say("the comparison of gears"), rows[column].to_numpy(), terms)
    return fit.coefficients[1], np.sqrt(fit.covariance[1, 1])


def early_capacity_t(fit: PatchFit, convert_gear: bool) -> pd.DataFrame:
    """Years by regions, up to the first survey. Zero means that a decline is expected at any density."""
    data, model, first_year = fit.data, fit.data.model, fit.panel.years[0]
    if model.catch == "none":
        raise Unavailable(say("without catches the model cannot describe an unfished stock"))
    if not any(map(data.is_predator, model.predictors)):
        raise Unavailable(say("the forecasting model has no predators"))
    if (tows := data.tables["early_tows"].query(f"year < {first_year}")).empty:
        raise Unavailable(say("none of the early tows is from before the survey"))
    years = np.arange(tows["year"].min(), first_year + 1)
    nothing = np.zeros((len(years), len(data.patches.table)))
    values = {SHRIMP: nothing}
    for name in model.predictors:
        if data.is_predator(name):
            parts = [_early_density(data, tows, one, convert_gear) for one in model.groups.get(name, [name])]
            values[name] = np.sum([part.reindex(years).to_numpy() for part in parts], axis=0)
        elif name in ("temperature", "recruitment"):
            raise Unavailable(say("{predictor} is not known before the survey", predictor=short_name(name)))
        else:
            values[name] = nothing + data.yearly_predictor(name).reindex(years).to_numpy()[:, None]
    densities = fit.production.carrying_capacity(Panel(years, values, nothing, fit.panel.laplacian))
    table = data.totals_t(densities, years).dropna(how="all")
    if table.empty:
        cause = say("no area has both a carrying capacity and all of its predictors in those years")
        raise Unavailable(cause)
    return table


def _early_density(data: PatchData, tows: pd.DataFrame, species: str, convert_gear: bool) -> pd.DataFrame:
    """Years by patches, blank where the patch's stratum had no tow."""
    column, factor, gear_tows = f"{species}_kg_km2", 1.0, data.tables.get("gear_tows", pd.DataFrame())
    if column not in tows or not (tows[column] > 0).any():
        raise Unavailable(say("the early tows record no {species}", species=short_name(species)))
    if convert_gear:
        if column not in gear_tows.dropna(axis=1, how="all"):
            cause = english(
                "there is no gear factor for {species} (add it to gear_tows.csv, or set 'model.convert_gear: false')"
            )
            raise Unavailable(say(cause, species=short_name(species)))
        factor = gear_factors(data).set_index("species")["factor"][species]
    rows, name = data.patches.place(tows).dropna(subset=column), say("early {species}", species=species)
    fit = data.run(smooth, name, PatchTows.of(rows, column, data.patches.laplacian), data.areas_km2, 0, 0)
    if fit.check.status == "fail":
        raise Unavailable(say("{fit} did not converge", fit=fit.check.name))
    return pd.DataFrame(factor * np.exp(fit.eta), fit.years).where(data.patches.surveyed(rows))
