"""The delay-difference equation run forward for many rates and runs at once. Only running sums are kept."""

from shrimp.delay_difference.equations import next_biomass
from shrimp.delay_difference.reference_points.productivity import Future
from shrimp.inference.runtime import Array, jax, jit, jnp

_CEILING_T = 1e30  # a stock that grows without limit must still give finite sums

CurveValues = tuple[float, float, float]
State = tuple[Array, Array, Array]  # biomass, recruits and stock


def _advance(state: State, catch: Array, year: Future, curve: CurveValues) -> State:
    biomass, recruits, stock = state
    alpha, beta, cap = curve
    # Survival holds both mortality and process error, so that no exponential is taken within the loop.
    grown = next_biomass(biomass, catch, recruits, year.g, year.g_recruits, m=0, tau=year.survival)
    grown = jnp.minimum(grown, _CEILING_T)
    next_recruits = alpha * jnp.minimum(stock, cap) * jnp.exp(-beta * stock) * year.recruit_error
    return grown, next_recruits, grown * year.fraction


def _spread(start: State, options: Array, future: Future) -> State:
    zeros = jnp.zeros((len(options), future.g.shape[-1]))
    return start[0] + zeros, start[1] + zeros, start[2] + zeros


@jit
def constant_rates(
    start: State, curve: CurveValues, future: Future, rates: Array, windows: Array
) -> tuple[dict[str, Array], Array]:
    """Means (rates by runs) over the two ``windows`` of weights by year, and the first rate's stock in every year."""

    def one_year(carried: tuple, inputs: tuple[Future, Array]) -> tuple[tuple, Array]:
        state, (earlier, kept, catch_sum, squares) = carried
        state = _advance(state, rates[:, None] * state[0], inputs[0], curve)
        catch, (before, now) = rates[:, None] * state[0], inputs[1]
        stock = state[2]
        sums = earlier + before * stock, kept + now * stock, catch_sum + now * catch, squares + now * catch**2
        return (state, sums), stock[0]

    state = _spread(start, rates, future)
    (_, sums), path = jax.lax.scan(one_year, (state, (jnp.zeros_like(state[0]),) * 4), (future, windows))
    return dict(zip(("earlier_stock", "stock", "catch", "squared_catch"), sums, strict=True)), path
