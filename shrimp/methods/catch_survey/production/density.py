"""The state-space production model's density. Importing this loads JAX."""

from dataclasses import dataclass
from typing import Any

from shrimp.inference.laplace import StateSpaceModel
from shrimp.inference.runtime import Array, jnp
from shrimp.methods.catch_survey.production.schaefer import a_year_later


def _normal_nll(error: Array, sd: Array) -> Array:
    return (error / sd) ** 2 / 2 + jnp.log(sd) + jnp.log(2 * jnp.pi) / 2


@dataclass(frozen=True)
class Schaefer(StateSpaceModel):
    """The state is log(B / K) at the start of a year. An index lies ``lag`` of a year before its row's state.

    With ``given_f`` the density is that of biomass given each year's F, as in SPiCT, and otherwise given its catch.
    The first favours a high F unless a prior on catchability holds the stock's scale.
    """

    indices: int
    given_f: bool

    def prepare(self, theta: dict[str, Array], constants: Any) -> Any:
        by_index = {
            name: jnp.stack([theta[f"{name}[{number}]"] for number in range(self.indices)])
            for name in ("log_unfished_index", "log_index_sd")
        }
        return theta | by_index | {"lag": constants["lag"], "first": constants["first"]}

    def year_nll(self, prepared: Any, previous: Array, state: Array, year: Any) -> Array:
        before, now = previous[0], state[0]
        catch_share = year["catch_before"] * jnp.exp(-prepared["log_k"])
        r = jnp.exp(prepared["log_r"])
        if self.given_f:
            mean = jnp.exp((before + now) / 2)
            expected = before + r * (1 - mean) - catch_share / mean
            log_jacobian = year["follows"] * jnp.log1p(r * mean / 2)
        else:
            expected, log_jacobian = a_year_later(before, r, catch_share, jnp), 0.0
        expected -= jnp.exp(2 * prepared["log_process_sd"]) / 2
        # The first year has its prior. So has each year of padding, which then integrates to one.
        centre = jnp.where(year["follows"], expected, prepared["first"][0])
        sd = jnp.where(year["follows"], jnp.exp(prepared["log_process_sd"]), prepared["first"][1])
        fitted = prepared["log_unfished_index"] + now + prepared["lag"] * (before - now)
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
