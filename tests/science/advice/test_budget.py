"""The split of a stock's change, against stocks whose every gain and loss is known."""

import numpy as np
import pandas as pd
import pytest
from exact_stock import exact_table

from shrimp.advice import budget
from shrimp.delay_difference import next_biomass
from shrimp.errors import Unavailable

YEARS = pd.RangeIndex(2001, 2017)


def test_a_delay_difference_stock_has_each_term_and_its_process_error_as_the_remainder():
    rng = np.random.default_rng(0)
    catch, recruits, mortality, tau, g = (
        pd.Series(rng.uniform(*ends, len(YEARS)), YEARS)
        for ends in ((50, 150), (40, 90), (0.2, 0.5), (0.8, 1.2), (1.2, 1.4))
    )
    biomass = pd.Series(1000.0, YEARS)
    for year in YEARS[:-1]:
        step = biomass[year], catch[year], recruits[year], g[year], 3.0, mortality[year + 1], tau[year]
        biomass[year + 1] = next_biomass(*step)
    growth = pd.DataFrame({"g": g, "g_recruits": 3.0})
    found = budget.of_delay_difference(biomass, catch, recruits, growth, mortality)
    later = biomass.shift(-1).dropna()
    assert found["unexplained"].tolist() == pytest.approx((later - later / tau).dropna().tolist())
    # Those that die are to the survivors as exp(m) - 1.
    deaths = (later / tau * np.expm1(mortality.shift(-1))).dropna()
    assert found["mortality"].tolist() == pytest.approx((-deaths).tolist())
    assert found.sum(axis=1).tolist() == pytest.approx(later.tolist())


@pytest.mark.parametrize("timing", [0, 0.3, 1])
def test_an_exact_catch_survey_stock_leaves_nothing_unexplained(timing):
    table, recruits, postrecruits, _ = exact_table(timing)
    catch = table.set_index("year")["catch_millions"]
    abundance, recruits = pd.Series(recruits + postrecruits, YEARS), pd.Series(recruits, YEARS)
    assert budget.of_numbers(abundance, catch, recruits, 0.3, timing)["unexplained"].abs().max() < 1e-9
    assert budget.of_numbers(abundance, catch, recruits, 0.2, timing)["unexplained"].max() < -10


def test_the_last_five_years_must_be_whole():
    stock, catch = pd.Series(100.0, YEARS), pd.Series(10.0, YEARS)
    table = budget.recent_and_earlier(budget.of_production(stock, catch))
    assert table.loc["production"].tolist() == pytest.approx([50, 0.1, 0.1])
    for short in (catch.mask(YEARS == 2013), catch.loc[2009:]):
        with pytest.raises(Unavailable):
            budget.recent_and_earlier(budget.of_production(stock, short))
