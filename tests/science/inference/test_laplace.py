"""The Laplace engine on a linear Gaussian model, where the Kalman filter gives exact answers."""

from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special, stats
from scipy.spatial import Delaunay
from statsmodels.tools.numdiff import approx_fprime, approx_hess

from shrimp.inference import fields, mesh, tridiagonal
from shrimp.inference.blocks import factorise
from shrimp.inference.laplace import Data, StateSpaceModel, evaluate, no_guide
from shrimp.inference.result import Parameter
from shrimp.inference.runtime import jax, jnp
from shrimp.inference.surface import estimate

NAMES = ("memory", "log_process_sd", "log_noise_sd")
YEARS = 40


def transition(memory):
    return memory * np.array([[1, 0], [0, 0]]) + np.array([[0, 0.3], [-0.2, 0.5]])


@dataclass(frozen=True)
class Linear(StateSpaceModel):
    def prepare(self, theta, constants):
        return theta

    def year_nll(self, theta, previous, state, year):
        mean = jnp.where(year["first"], 0, transition(theta["memory"]) @ previous)
        process = jax.scipy.stats.norm.logpdf(state, mean, jnp.exp(theta["log_process_sd"]))
        noise = jax.scipy.stats.norm.logpdf(year["y"], state, jnp.exp(theta["log_noise_sd"]))
        return -(process + year["seen"] * noise).sum()

    def penalty(self, theta, constants):
        return 0.0 * theta["memory"]

    def report(self, theta, state, constants, year):
        return jnp.array([state.sum() + theta["memory"]])


def kalman(theta, yearly):
    """The exact nll, and the last state's mean and covariance."""
    step, process, noise = np.array(transition(theta[0])), np.exp(2 * theta[1]), np.exp(2 * theta[2])
    mean, covariance, nll = np.zeros(2), np.zeros((2, 2)), 0.0
    for y, seen in zip(yearly["y"], yearly["seen"], strict=True):
        mean, covariance = step @ mean, step @ covariance @ step.T + process * np.eye(2)
        if seen:
            spread = covariance + noise * np.eye(2)
            nll -= stats.multivariate_normal.logpdf(y, mean, spread)
            gain = covariance @ np.linalg.inv(spread)
            mean, covariance = mean + gain @ (y - mean), covariance - gain @ covariance
    return nll, mean, covariance


@pytest.fixture(scope="module")
def data():
    rng = np.random.default_rng(3)
    states = [rng.normal(0, 0.7, 2)]
    for _ in range(YEARS - 1):
        states.append(np.array(transition(0.8)) @ states[-1] + rng.normal(0, 0.7, 2))
    seen = ~np.isin(np.arange(YEARS), [7, 20, 21])
    y = np.array(states) + rng.normal(0, 0.5, (YEARS, 2))
    return Data({}, {"y": y, "seen": seen * 1.0, "first": np.arange(YEARS) == 0})


def fit_linear(data, **fixed):
    parameters = [Parameter(name, fixed.get(name, 0.0), fixed=name in fixed) for name in NAMES]
    return estimate(Linear(), data, parameters, np.zeros((YEARS, 2)), np.arange(YEARS), ["level"])


@pytest.fixture(scope="module")
def fit(data):
    return fit_linear(data)


@given(theta=st.tuples(st.floats(-1, 1), st.floats(-3, 1), st.floats(-2, 1)))
@pytest.mark.usefixtures("double")
def test_likelihood_and_gradient_equal_kalman(data, theta):
    theta = np.array(theta)
    start = np.zeros((YEARS, 2))
    result = evaluate(Linear(), dict(zip(NAMES, theta, strict=True)), start, no_guide(start), data)
    assert result.converged
    assert result.nll == pytest.approx(kalman(theta, data.yearly)[0], rel=1e-10)
    slope = approx_fprime(theta, lambda point: kalman(point, data.yearly)[0], 1e-5, centered=True)
    assert [result.gradient[name] for name in NAMES] == pytest.approx(slope, rel=1e-5, abs=1e-5)


def test_estimates_and_standard_errors_equal_kalman(data, fit):
    def nll(theta):
        return kalman(theta, data.yearly)[0]

    best = optimize.minimize(nll, np.zeros(3), jac="3-point").x
    covariance = np.linalg.inv(approx_hess(best, nll))
    assert fit.converged
    assert fit.parameters()["estimate"].to_numpy() == pytest.approx(best, abs=1e-4)
    assert fit.parameters()["se"].to_numpy() == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-3)

    slope = approx_fprime(best, lambda theta: kalman(theta, data.yearly)[1].sum() + theta[0], centered=True)
    variance = kalman(best, data.yearly)[2].sum() + slope @ covariance @ slope
    assert fit.series("level")["log_se"].iloc[-1] == pytest.approx(np.sqrt(variance), rel=1e-3)


@pytest.mark.usefixtures("double")
def test_series_covariance_across_years_equals_dense_conditioning(data):
    fit = fit_linear(data, memory=0.8, log_process_sd=0.0, log_noise_sd=0.0)
    errors = np.eye(2 * YEARS) - np.kron(np.eye(YEARS, k=-1), transition(0.8))
    posterior = np.linalg.inv(errors.T @ errors + np.diag(np.repeat(data.yearly["seen"], 2)))
    totals = np.kron(np.eye(YEARS), np.ones(2))
    assert fit.covariance[3:, 3:] == pytest.approx(totals @ posterior @ totals.T, abs=1e-10)
    assert fit.parameters().empty


def test_draws_have_the_joint_covariance(fit):
    draws = fit.draws(50_000, seed=1)
    sample = np.column_stack([*(draws[name] for name in NAMES), np.log(draws["level"])])
    scale = np.sqrt(np.outer(np.diag(fit.covariance), np.diag(fit.covariance)))
    assert np.abs((np.cov(sample.T) - fit.covariance) / scale).max() < 0.03  # about five standard errors


def test_data_that_determine_nothing_fail_the_checks(data):
    fit = fit_linear(Data({}, data.yearly | {"seen": np.zeros(YEARS)}))
    assert not fit.converged
    assert "Hessian" in [check.name for check in fit.failures]


@pytest.mark.usefixtures("double")
def test_block_algebra_equals_dense():
    rng = np.random.default_rng(1)
    root = np.tril(rng.normal(size=(15, 15))) * np.kron(
        np.eye(5) + np.eye(5, k=-1), np.ones((3, 3))
    ) + 4 * np.eye(15)
    dense, right, t = root @ root.T, rng.normal(size=(5, 3)), np.arange(5)

    def blocks(matrix):
        split = matrix.reshape(5, 3, 5, 3)
        return split[t, :, t], split[t, :, t - 1] * (t > 0)[:, None, None]

    factor = tridiagonal.factorise(*blocks(dense))
    assert tridiagonal.log_determinant(factor) == pytest.approx(np.linalg.slogdet(dense)[1])
    assert np.ravel(tridiagonal.solve(factor, right)) == pytest.approx(np.linalg.solve(dense, right.ravel()))
    assert np.array(tridiagonal.selected_inverse(factor)) == pytest.approx(
        np.array(blocks(np.linalg.inv(dense)))
    )

    plain = factorise(*blocks(dense))
    assert plain.log_determinant() == pytest.approx(np.linalg.slogdet(dense)[1])
    assert plain.solve(right).ravel() == pytest.approx(np.linalg.solve(dense, right.ravel()))
    assert np.array(plain.selected_inverse()) == pytest.approx(np.array(blocks(np.linalg.inv(dense))))
    draws = plain.leading(3).colour(np.eye(9).reshape(3, 3, 9)).reshape(9, 9)
    assert draws @ draws.T == pytest.approx(np.linalg.inv(dense)[:9, :9])


@pytest.mark.usefixtures("double")
def test_matern_and_its_derivative_equal_scipy():
    u = np.geomspace(1e-5, 60, 200)
    assert np.array(fields.matern_correlation(u)) == pytest.approx(u * special.k1(u), abs=1e-12)
    assert np.array(jax.vmap(jax.grad(fields.matern_correlation))(u)) == pytest.approx(
        -u * special.k0(u), abs=1e-9
    )


def test_spde_converges_to_the_matern_as_the_mesh_is_refined(double):
    places = np.array([[18.0, 20], [20, 20], [22, 24]])
    exact = np.array(fields.covariance(np.log(0.25), 0.3, np.linalg.norm(places[:, None] - places, axis=2)))
    errors = []
    for spacing in (2, 1):
        vertices = np.mgrid[0:41:spacing, 0:41:spacing].reshape(2, -1).T.astype(float)
        sites = np.linalg.norm(places[:, None] - vertices, axis=2).argmin(axis=1)
        spectrum = mesh.Mesh(vertices, Delaunay(vertices).simplices).spectrum(sites)
        errors.append(np.abs(fields.covariance(np.log(0.25), 0.3, spectrum) / exact - 1).max())
    assert errors[1] < errors[0] / 2  # linear elements: the error falls as h^2 log(1/h)
