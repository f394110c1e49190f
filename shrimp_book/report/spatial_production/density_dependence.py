"""Whether the density dependence is more than survey error and a short series would give."""

import pandas as pd

from shrimp.language import joined, say
from shrimp.spatial_production.density_dependence import LEVEL, MIN_REPLICATES, p_value
from shrimp_book.formats import fixed


def density_dependence(table: pd.DataFrame) -> str:
    means, (low, high) = table.mean(), table["surveyed"].quantile([0.05, 0.95])
    if len(table) < MIN_REPLICATES:
        verdict = say(
            "**The test needs at least {fewest} such stocks to show anything.**", fewest=MIN_REPLICATES
        )
    elif (chance := p_value(table)) <= LEVEL:
        verdict = say(
            "The estimate is stronger than chance explains (p = {p:.2f}), so the test finds density dependence.",
            p=chance,
        )
    else:
        verdict = say(
            "**Chance could explain the estimate (p = {p:.2f}), so the test does not show density dependence.**",
            p=chance,
        )
    finding = say(
        "The measure is the slope of a patch's production on its density, as a multiple of the mean density. Zero is "
        "no density dependence. It is estimated at {estimated}. In {count} shuffled stocks it averages {exactly} when "
        "they are known exactly, because the series is short. Survey error alone adds {added}, and nine in ten then "
        "lie between {low} and {high}.",
        estimated=fixed(means["estimated"], 2),
        count=len(table),
        exactly=fixed(means["exactly"], 2),
        added=fixed(means["surveyed"] - means["exactly"], 2),
        low=fixed(low, 2),
        high=fixed(high, 2),
    )
    return joined([finding, verdict])
