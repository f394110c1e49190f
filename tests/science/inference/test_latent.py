"""The block-arrow engine and its families, against dense algebra, SciPy and finite differences."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats
from scipy.linalg import block_diag

from shrimp.inference import families
from shrimp.inference.arrow import Arrow
from shrimp.inference.latent import Design, LatentModel, Prior
from shrimp.inference.mesh import nested_mesh

THETA = {
    "log_sigma": -0.5,
    "log_df_less_3": 1.0,
    "log_dispersion": -0.3,
    "logit_power": 0.2,
    "b": 0.3,
    "s": 0.4,
    "e": 1.1,
}
FAMILIES = [
    families.Bernoulli(),
    families.Gaussian(),
    families.Lognormal(),
    families.StudentT(),
    families.Tweedie(2.0),
]


def test_arrow_matches_the_dense_matrix():
    rng = np.random.default_rng(1)
    blocks, links = [np.eye(4) * (5 + k) + 1 for k in range(3)], list(rng.normal(size=(3, 4, 2)))
    whole = block_diag(9 * np.eye(2), *blocks)
    whole[2:, :2], whole[:2, 2:] = np.vstack(links), np.vstack(links).T
    arrow, inverse = Arrow(9 * np.eye(2), blocks, links), np.linalg.inv(whole)
    assert arrow.log_determinant == pytest.approx(np.linalg.slogdet(whole)[1])
    assert arrow.solve(np.eye(14)) == pytest.approx(inverse)
    own, with_shared = list(arrow.covariances())[1]
    assert own == pytest.approx(inverse[6:10, 6:10]) and with_shared == pytest.approx(inverse[6:10, :2])
    assert np.cov(arrow.draws(200_000, rng)) == pytest.approx(inverse, abs=0.003)


@given(y=st.floats(0.01, 300), mean=st.floats(0.1, 100), log_phi=st.floats(-4, 3), p=st.floats(1.05, 1.95))
def test_tweedie_is_its_series_of_poisson_weighted_gammas(y, mean, log_phi, p):
    family, theta, phi = (
        families.Tweedie(),
        {"log_dispersion": log_phi, "logit_power": special.logit(p - 1)},
        np.exp(log_phi),
    )
    rate, j = mean ** (2 - p) / (phi * (2 - p)), np.arange(1, 30_000)
    gammas = stats.gamma.logpdf(y, j * (2 - p) / (p - 1), scale=phi * (p - 1) * mean ** (p - 1))
    values = np.array([y, 0])
    nll = family.terms(values, np.log([mean, mean]), theta)[0] + family.constant(values, theta)
    assert -nll == pytest.approx(
        [special.logsumexp(stats.poisson.logpmf(j, rate) + gammas), -rate], abs=1e-6, rel=1e-9
    )


def small_model(family):
    rng = np.random.default_rng(2)
    design = Design(
        rng.normal(size=(30, 1)), list(rng.normal(0, 0.4, (3, 10, 3))), list(rng.normal(0, 0.4, (3, 10, 2)))
    )
    rows = np.tile(np.arange(30), 2)
    y = 1.0 * family.simulate(rng.normal(0, 0.5, 30)[rows], THETA, rng)
    priors = (Prior(1), Prior(2, ("s",), lambda theta: np.exp(theta["s"]) * np.array([[2, 1], [1, 2.0]])))
    return LatentModel(
        y,
        rows,
        family,
        design,
        ("b",),
        priors,
        Prior(2, ("e",), lambda theta: np.exp(theta["e"]) * np.eye(2)),
    )


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: type(family).__name__)
def test_the_gradient_matches_finite_differences(family):
    model = small_model(family)
    for name, slope in model.gradient(model.mode(THETA)).items():
        above, below = (model.mode(THETA | {name: THETA[name] + step}).nll for step in (1e-4, -1e-4))
        assert slope == pytest.approx((above - below) / 2e-4, abs=1e-5), name


def test_a_gaussian_model_has_the_exact_restricted_likelihood():
    model = small_model(families.Gaussian())
    z, residual = model.design.random.toarray()[model.rows], model.y - 0.3 * model.design.fixed[model.rows, 0]
    wide = 1e6  # stands for the flat prior, whose density of one is this normal's times its normaliser
    prior = block_diag(wide, np.linalg.inv(model.shared_priors[1].at(THETA)), np.exp(-1.1) * np.eye(6))
    exact = -stats.multivariate_normal(cov=z @ prior @ z.T + np.exp(-1) * np.eye(60)).logpdf(residual)
    assert model.mode(THETA).nll == pytest.approx(exact - np.log(2 * np.pi * wide) / 2, abs=1e-5)


def test_a_built_mesh_holds_every_point_and_interpolates_a_plane():
    points = np.random.default_rng(1).uniform(0, 1, (500, 2)) ** [1, 3] * [300, 60]
    mesh = nested_mesh(points, 80)
    corners, weights = mesh.locate(points)
    assert 70 < len(mesh.vertices) < 130 and weights.min() > -1e-9
    assert (mesh.vertices[corners] * weights[..., None]).sum(axis=1) == pytest.approx(points)
    assert (mesh.locate(np.array([[1e4, 0.0]]))[0] == -1).all()
