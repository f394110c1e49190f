"""The tows' randomised quantile residuals, which are independent and standard normal if the model is right."""

import numpy as np
import pandas as pd
from scipy.special import expit, ndtri

from shrimp.inference.families import Bernoulli
from shrimp.inference.latent_surface import LatentSurface, modes
from shrimp.inference.search import Point
from shrimp.survey.geometry import KM
from shrimp.survey_index.data import IndexInputs

_DRAWS = 1000
_NEIGHBOURS = 5
_SQUARES_ACROSS = 14


def quantile_residuals(inputs: IndexInputs, surface: LatentSurface, point: Point, seed: int) -> pd.DataFrame:
    """Ranks among simulated tows, given one draw of the fields. At their modes they would fit too well."""
    rng, count = np.random.default_rng([seed, 5]), len(inputs.year)
    fitted, simulated = np.ones(count), np.ones((_DRAWS, count))
    own_year = np.unique(inputs.year, return_inverse=True)[1], np.arange(count)
    for model, mode in zip(surface.models, modes(point), strict=True):
        eta = inputs.tows.predictor(model, mode.theta, mode.effects)[own_year]
        fitted = fitted * (expit(eta) if isinstance(model.family, Bernoulli) else np.exp(eta))
        drawn = inputs.tows.predictor(model, mode.theta, mode.effects + mode.factor.draws(1, rng)[:, 0])
        simulated *= model.family.simulate(np.broadcast_to(drawn[own_year], simulated.shape), mode.theta, rng)
    below, tied = (simulated < inputs.density).sum(axis=0), (simulated == inputs.density).sum(axis=0)
    ranks = (below + rng.random(count) * (tied + 1)) / (_DRAWS + 1)
    return pd.DataFrame({"year": inputs.year, "fitted": fitted, "residual": ndtri(ranks)})


def misfit(scores: pd.Series) -> float:
    """The worst of their mean, SD and skewness, as a multiple of what is tolerated."""
    return max(abs(scores.mean()) / 0.15, abs(scores.std() - 1) / 0.1, abs(scores.skew()) / 0.4)


def placed(residuals: pd.DataFrame, tows: pd.DataFrame) -> pd.DataFrame:
    return residuals.join(tows.loc[tows["year"].isin(residuals["year"]), KM].reset_index(drop=True))


def neighbour_correlation(residuals: pd.DataFrame) -> tuple[float, float]:
    """Moran's I over each tow's nearest neighbours in the same survey, and the most that chance would give."""
    from scipy.spatial import KDTree

    products, squares = [], []
    for _, rows in residuals.groupby("year"):
        if len(rows) > _NEIGHBOURS:
            scores = (rows["residual"] - rows["residual"].mean()).to_numpy()
            nearest = KDTree(rows[KM]).query(rows[KM], _NEIGHBOURS + 1)[1]
            # Among tows at one place, a tow need not be listed first among its own neighbours.
            others = nearest != np.arange(len(rows))[:, None]
            products += list(scores * (scores[nearest] * others).sum(axis=1) / others.sum(axis=1))
            squares += list(scores**2)
    moran = sum(products) / sum(squares) if squares else np.nan
    return moran, 2 * np.sqrt(2 / (_NEIGHBOURS * max(len(squares), 1)))


def pooled_by_square(residuals: pd.DataFrame) -> pd.DataFrame:
    """Each square's summed residuals over the root of their number, which is again standard normal."""
    side_km = np.ptp(residuals[KM].to_numpy(), axis=0).max() / _SQUARES_ACROSS
    corners = (residuals[KM] - residuals[KM].min()) // side_km * side_km
    scores = residuals["residual"].groupby([corners["x_km"], corners["y_km"]])
    squares = (scores.sum() / np.sqrt(scores.size())).reset_index()
    return squares.assign(east=squares["x_km"] + side_km, north=squares["y_km"] + side_km)
