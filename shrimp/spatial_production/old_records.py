"""What the stock was like before its survey began, from diets, older trawls and a change of gear."""

import numpy as np
import pandas as pd
import shapely

from shrimp.errors import Unavailable
from shrimp.inference.families import Tweedie
from shrimp.inference.penalised import Regression, Term, contrasts, fit_regression
from shrimp.inference.result import interval_series
from shrimp.language import say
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


def biomass_from_diets(diets: pd.DataFrame, biomass_t: pd.Series) -> tuple[pd.DataFrame, float, float]:
    """Expected biomass in every year with stomachs; and the slope of its log on the diet fraction, and its SE."""
    share = (diets["with_shrimp"] / diets["stomachs"]).set_axis(diets["year"]).sort_index()
    both, columns = share.index.isin(biomass_t.index), np.column_stack([np.ones(len(share)), share])
    fit = _tweedie(
        say("the diet regression"), biomass_t[share.index[both]].to_numpy(), [Term("diet", columns[both])]
    )
    eta, se = fit.predict(columns)
    return (
        interval_series(share.index, "diet_biomass_t", np.exp(eta), se),
        fit.coefficients[1],
        np.sqrt(fit.covariance[1, 1]),
    )


def matched_tows(historic: pd.DataFrame, tows: pd.DataFrame) -> pd.DataFrame:
    """The historic tows, and the survey's that are among the ten nearest to one and lie within its site."""
    from scipy.spatial import KDTree

    tree, columns = KDTree(tows[KM]), ["year", "site", "biomass_kg_km2"]
    parts = [historic[columns].assign(gear="historic")]
    for site, rows in historic.groupby("site"):
        near = tows.iloc[np.unique(tree.query(rows[KM], min(_MATCHES, len(tows)))[1])]
        outline = shapely.concave_hull(shapely.MultiPoint(rows[KM].to_numpy()), 0.5).buffer(_SITE_MARGIN_KM)
        parts.append(
            near[shapely.contains_xy(outline, near["x_km"], near["y_km"])]
            .assign(site=site)[columns]
            .assign(gear="survey")
        )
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
