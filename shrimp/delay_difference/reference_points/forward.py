"""The delay-difference equation run forward for many rates and runs at once. Only running sums are kept."""

from shrimp.delay_difference.reference_points.productivity import Future
from shrimp.inference.runtime import Array, jax, jit, jnp

_CEILING_T = 1e30  # a stock that grows without limit must still give finite sums
_LARGEST_SHARE = 0.95

CurveValues = tuple[float, float, float]
State = tuple[Array, Array, Array]  # biomass, recruits and stock


def _advance(state: State, catch: Array, year: Future, curve: CurveValues) -> State:
    biomass, recruits, stock = state
    alpha, beta, cap = curve
    grown = jnp.minimum(year.survival * (year.g * (biomass - catch) + year.g_recruits * recruits), _CEILING_T)
    return (
        grown,
        alpha * jnp.minimum(stock, cap) * jnp.exp(-beta * stock) * year.recruit_error,
        grown * year.fraction,
    )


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
        sums = (
            earlier + before * state[2],
            kept + now * state[2],
            catch_sum + now * catch,
            squares + now * catch**2,
        )
        return (state, sums), state[2][0]

    state = _spread(start, rates, future)
    (_, sums), path = jax.lax.scan(one_year, (state, (jnp.zeros_like(state[0]),) * 4), (future, windows))
    return dict(zip(("earlier_stock", "stock", "catch", "squared_catch"), sums, strict=True)), path


@jit
def harvest_rules(
    start: State, curve: CurveValues, future: Future, rules: Array, errors: Array, lrp: Array
) -> dict[str, Array]:
    """Sums over years (rules by runs), and ``risk`` (years by rules).

    A rule is a rate, and the stock sizes between which it rises from zero.
    Each year's catch is set from the year before's stock, as seen through that year's multiplier in ``errors``.
    """
    rate, closed_t, full_t = rules.T[..., None]

    def quota(state: State, error: Array) -> Array:
        return rate * ((state[2] * error - closed_t) / (full_t - closed_t)).clip(0, 1) * state[0] * error

    def one_year(carried: tuple, inputs: tuple[Future, Array]) -> tuple[tuple, Array]:
        state, allowed, last_catch, (catch_sum, change) = carried
        catch = jnp.minimum(allowed, _LARGEST_SHARE * state[0])
        allowed, state = quota(state, inputs[1]), _advance(state, catch, inputs[0], curve)
        sums = (catch_sum + catch, change + jnp.abs(catch - last_catch))
        return (state, allowed, catch, sums), (state[2] < lrp).sum(axis=1) / state[2].shape[1]

    state = _spread(start, rules, future)
    first = jnp.minimum(quota(state, errors[0]), _LARGEST_SHARE * state[0])
    (*_, sums), risk = jax.lax.scan(
        one_year, (state, first, first, (jnp.zeros_like(first),) * 2), (future, errors)
    )
    return {"risk": risk, "catch": sums[0], "change": sums[1]}
