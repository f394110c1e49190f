"""The state-space production model's density. Importing this loads JAX."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from shrimp.inference.laplace import StateSpaceModel
from shrimp.inference.runtime import Array, jax, jnp
from shrimp.production.schaefer import a_year_later


def _normal_nll(error: Array, sd: Array) -> Array:
    return (error / sd) ** 2 / 2 + jnp.log(sd) + jnp.log(2 * jnp.pi) / 2


@dataclass(frozen=True)
class Schaefer(StateSpaceModel):
    """The state is log(B / K) at the end of a step of ``span`` years. An index lies ``lag`` of that step before it.

    With ``given_f`` the density is that of biomass given each year's F, as in SPiCT, and otherwise given its catch.
    The first favours a high F unless a prior on catchability holds the stock's scale.

    With ``is_linear`` each year's step is its tangent at the two states in ``year["around"]``.
    """

    indices: int
    given_f: bool
    is_linear: bool = False

    def prepare(self, theta: dict[str, Array], constants: Any) -> Any:
        by_index = {
            name: jnp.stack([theta[f"{name}[{number}]"] for number in range(self.indices)])
            for name in ("log_unfished_index", "log_index_sd")
        }
        return theta | by_index | {"first": constants["first"]}

    def _step(self, prepared: Any, year: Any, before: Array, now: Array) -> tuple[Array, Array]:
        """The state that is expected without process error, and the log Jacobian of the error."""
        catch_share = year["catch_before"] * jnp.exp(-prepared["log_k"])
        r = jnp.exp(prepared["log_r"]) * year["span"]
        if not self.given_f:
            return a_year_later(before, r, catch_share, jnp), jnp.zeros(())
        mean = jnp.exp((before + now) / 2)
        return before + r * (1 - mean) - catch_share / mean, year["follows"] * jnp.log1p(r * mean / 2)

    def year_nll(self, prepared: Any, previous: Array, state: Array, year: Any) -> Array:
        before, now, step = previous[0], state[0], partial(self._step, prepared, year)
        if self.is_linear:
            around = tuple(year["around"])
            at, change = jax.jvp(step, around, (before - around[0], now - around[1]))
            expected, log_jacobian = at[0] + change[0], at[1]
        else:
            expected, log_jacobian = step(before, now)
        process_sd = jnp.exp(prepared["log_process_sd"]) * jnp.sqrt(year["span"])
        expected += prepared.get("log_driver", 0.0) * year["driven"] - process_sd**2 / 2
        # The first year has its prior. So has each year of padding, which then integrates to one.
        centre = jnp.where(year["follows"], expected, prepared["first"][0])
        sd = jnp.where(year["follows"], process_sd, prepared["first"][1])
        fitted = prepared["log_unfished_index"] + now + year["lag"] * (before - now)
        index_sd = jnp.sqrt(jnp.exp(2 * prepared["log_index_sd"]) + year["log_se"] ** 2)
        return (
            _normal_nll(now - centre, sd)
            - log_jacobian
            + year["seen"] @ _normal_nll(year["log_index"] - fitted, index_sd)
        )

    def penalty(self, theta: dict[str, Array], constants: Any) -> Array:
        log_q = {
            f"log_q[{number}]": theta[f"log_unfished_index[{number}]"] - theta["log_k"]
            for number in range(self.indices)
        }
        values = theta | log_q | {"log_msy": theta["log_r"] + theta["log_k"] - jnp.log(4)}
        terms = [
            is_used * _normal_nll(values[name] - centre, sd)
            for name, (centre, sd, is_used) in constants["priors"].items()
        ]
        return jnp.stack(terms).sum()

    def report(self, theta: dict[str, Array], state: Array, constants: Any, year: Any) -> Array:
        return state
