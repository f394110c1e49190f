"""NumPyro's No-U-Turn sampler on a potential whose data are arguments, so that one compilation serves many."""

from abc import ABC, abstractmethod
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpyro.diagnostics import effective_sample_size, split_gelman_rubin
from numpyro.infer.hmc import hmc
from numpyro.infer.util import ParamInfo

from shrimp.inference.result import Check
from shrimp.inference.runtime import Array, compiled, double_precision, jax
from shrimp.language import english, say

CHAINS = 4
_TARGET_ACCEPTANCE = 0.99


@dataclass(frozen=True)
class Target(ABC):
    """A hashable posterior over one unconstrained vector."""

    warmup: int
    draws_per_chain: int

    @abstractmethod
    def potential(self, position: Array, data: Any) -> Array:
        """The negative log posterior density."""

    @abstractmethod
    def outputs(self, position: Array, data: Any) -> Any:
        """What to keep of each draw."""


def sample(
    target: Target, data: Any, centre: np.ndarray, leading_covariance: np.ndarray, seed: int
) -> tuple[Any, int]:
    """Outputs as (chains, draws, ...), and the number of divergent transitions.

    The first coordinates have roughly ``leading_covariance``. The rest are whitened by their curvature at
    ``centre`` given those, which spares the warm-up from learning a large, correlated metric.
    """
    with double_precision():
        data, keys = jax.device_put(data), list(jax.random.split(jax.random.PRNGKey(seed), CHAINS))
    root = _whitening(target, data, centre, leading_covariance)
    starts = [_start(target, np.random.default_rng([seed, n]), centre, root, data) for n in range(CHAINS)]
    with ThreadPoolExecutor(2) as pool:
        chains = list(
            pool.map(lambda key, start: _chain(target, key, start, centre, root, data), keys, starts)
        )
    outputs, diverged = jax.tree.map(lambda *parts: np.stack(parts), *chains)
    return outputs, int(diverged.sum())


def diagnose(samples: np.ndarray, divergences: int) -> tuple[dict[str, float], list[Check]]:
    """The worst R-hat and effective sample size over the columns of (chains, draws, columns) that vary."""
    varying = samples[..., np.ptp(samples, axis=(0, 1)) > 1e-9]
    r_hat, size = np.inf, 0.0
    if varying.size and np.isfinite(samples).all() and (np.ptp(varying, axis=1) > 0).all():
        r_hat, size = float(split_gelman_rubin(varying).max()), float(effective_sample_size(varying).min())
    share = divergences / (samples.shape[0] * samples.shape[1])

    def check(name: str, good: bool, usable: bool, message: str) -> Check:
        return Check(name, "pass" if good else "warn" if usable else "fail", message)

    checks = [
        check(
            english("R-hat"),
            r_hat < 1.01,
            r_hat < 1.05,
            say("The largest R-hat is {value:.3f}.", value=r_hat),
        ),
        check(
            english("effective sample size"),
            size >= 400,
            size >= 100,
            say("The smallest effective sample size is {size:,.0f}.", size=size),
        ),
        check(
            english("divergences"),
            share == 0,
            share < 0.01,
            say("Divergent transitions: {count}.", count=divergences),
        ),
    ]
    return {"r_hat": r_hat, "effective_size": size, "divergences": divergences}, checks


@partial(jax.jit, static_argnums=0)
def _traced_once(target: Target, position: Array, data: Any) -> Array:
    return target.potential(position, data)


@compiled
def _potential(target: Target, position: Array, data: Any) -> tuple[Array, Array]:
    """With its gradient."""
    return jax.value_and_grad(_traced_once, 1)(target, position, data)


def _whitening(target: Target, data: Any, centre: np.ndarray, leading_covariance: np.ndarray) -> np.ndarray:
    count, step = len(leading_covariance), 1e-6
    moved = centre + step * np.vstack([np.zeros(len(centre)), np.eye(len(centre))[count:]])
    gradients = np.array([_potential(target, position, data)[1] for position in moved])
    cross, own = np.split(np.nan_to_num(gradients[1:] - gradients[0]) / step, [count], axis=1)
    values, vectors = np.linalg.eigh((own + own.T) / 2)
    conditional_root = vectors / np.sqrt(np.abs(values).clip(min=0.05))
    leading_root = np.linalg.cholesky(leading_covariance)
    following = -conditional_root @ (conditional_root.T @ cross) @ leading_root
    return np.block([[leading_root, np.zeros(cross.T.shape)], [following, conditional_root]])


def _start(
    target: Target, rng: np.random.Generator, centre: np.ndarray, root: np.ndarray, data: Any
) -> ParamInfo:
    """Found here, since the chain would compile the potential twice more to find it."""
    for white in (0.3 * rng.standard_normal(len(centre)), np.zeros(len(centre))):
        value, gradient = _potential(target, centre + root @ white, data)
        if np.isfinite(value):
            break
    return ParamInfo(white, value, gradient @ root)


@compiled
def _chain(
    target: Target, key: Array, start: ParamInfo, centre: Array, root: Array, data: Any
) -> tuple[Any, Array]:
    def potential(white: Array) -> Array:
        return _traced_once(target, centre + root @ white, data)

    initialise, advance = hmc(potential, algo="NUTS")
    state = initialise(
        start,
        target.warmup,
        step_size=0.1,
        target_accept_prob=_TARGET_ACCEPTANCE,
        max_tree_depth=8,
        rng_key=key,
    )

    def step(state: Any, _: None) -> tuple[Any, tuple[Array, Array]]:
        state = advance(state)
        return state, (state.z, state.diverging)

    white, diverged = jax.lax.scan(step, state, length=target.warmup + target.draws_per_chain)[1]
    outputs = jax.lax.map(lambda draw: target.outputs(centre + root @ draw, data), white[target.warmup :])
    return outputs, diverged[target.warmup :]
