"""TACs against hand calculations, and the slips in a rule."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shrimp import InputError, Status, advice

STICK = [{"at": "lrp", "rate": 0}, {"at": "usr", "rate": 0.2}]


def status(value, usr=3000.0, quantity="index"):
    return Status(quantity, 2020, value, value, value, 1000.0, 1000.0, 1000.0, float(value > 1000), usr, None)


@pytest.mark.parametrize(
    ("stock_t", "rate", "tac_t"),
    [(400, 0, 0), (1000, 0, 0), (1500, 0.05, 75), (2500, 0.15, 375), (3000, 0.2, 600), (8000, 0.2, 1600)],
)
def test_the_tac_in_each_zone(stock_t, rate, tac_t):
    tac = advice.tac(status(stock_t), {"points": STICK})
    assert (tac.year, tac.rate, tac.uncapped_t, tac.tac_t) == pytest.approx((2021, rate, tac_t, tac_t))


@pytest.mark.parametrize(
    ("stock_t", "last_t", "options", "tac_t"),
    [
        (2500, 1000, {}, 850),  # held up, from 375
        (2500, 200, {}, 230),  # held down
        (2500, 400, {}, 375),  # within it
        (2500, 0, {}, 375),  # or a closed fishery would never reopen
        (1001, 1000, {}, 850),
        (1000, 1000, {}, 0),  # it lapses
        (900, 1000, {"cap_in_critical_zone": True}, 850),
    ],
)
def test_the_tac_at_each_cap(stock_t, last_t, options, tac_t):
    rule = {"points": STICK, "max_change": 0.15, "shares": {"Trawl": 0.9, "Trap": 0.1}, **options}
    tac = advice.tac(status(stock_t), rule, last_t)
    assert tac.tac_t == pytest.approx(tac_t) and tac.without_cap.tac_t == tac.uncapped_t
    assert tac.shares_t == pytest.approx({"Trawl": 0.9 * tac_t, "Trap": 0.1 * tac_t})


def test_a_target_and_tonnes_are_points_too_and_thirds_share_the_whole_tac():
    points = [{"at": 500, "rate": 0}, {"at": "usr", "rate": 0.1}, {"at": "trp", "rate": 0.2}]
    tac = advice.tac(status(4000), {"points": points, "shares": dict.fromkeys("abc", 0.333)}, trp=5000)
    assert tac.tac_t == pytest.approx(0.15 * 4000) == sum(tac.shares_t.values())


@given(st.floats(1, 1e4), st.floats(1, 1e4), st.floats(0, 1e4), st.floats(0.01, 0.99))
def test_a_larger_stock_never_gives_a_smaller_tac(first_t, second_t, last_t, cap):
    rule = {"points": STICK, "max_change": cap}
    lower, higher = (advice.tac(status(one), rule, last_t).tac_t for one in sorted([first_t, second_t]))
    assert 0 <= lower <= higher


@pytest.mark.parametrize(
    ("points", "options", "zones"),
    [
        ({"lrp": 0, "usr": 0.2}, {}, []),
        ({"lrp": 0, "usr": 0.2}, {"max_change": 0.1, "cap_in_critical_zone": True}, ["critical"]),
        ({"lrp": 0.02, "usr": 0.2}, {}, ["critical"]),
        ({500: 0, "usr": 0.2}, {}, ["critical"]),
        ({"usr": 0.1}, {}, ["critical", "cautious"]),
        ({"lrp": 0, 2000: 0.3, "usr": 0.2}, {}, ["cautious"]),
        ({"usr": 0, 5000: 0.2}, {}, []),
    ],
)
def test_departures_from_policy(points, options, zones):
    rule = {"points": [{"at": at, "rate": rate} for at, rate in points.items()], **options}
    assert advice.tac(status(5000), rule, 100).departures == zones


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ({"points": STICK[::-1]}, "out of order.*from the lowest stock"),
        ({"points": [{"at": 4000, "rate": 0}, STICK[1]]}, r"out of order \(4,000, 3,000\).*from the lowest"),
        ({"points": [{"at": "usr", "rate": 15}]}, "for 15%, write 0.15"),
        ({"points": STICK, "max_change": 15}, "for 15%, write 0.15"),
        ({"points": STICK, "max_change": "15%"}, "for 15%, write 0.15"),
        ({"points": STICK, "max_change": 0.1}, "give the last TAC or catch"),
        ({"points": STICK, "shares": {"a": 0.9, "b": 0.2}}, "add up to 1.1.*correct them"),
        ({"points": STICK, "shares": {"a": 92, "b": 8}}, "write 0.92 for 92%"),
        ({"points": [{"at": "trp", "rate": 0.1}]}, "TRP, which is not set"),
        ({"points": [{"at": "urs", "rate": 0.1}]}, "did you mean 'usr'"),
        ({"points": [{"at": 0.4, "rate": 0.1}]}, "in the stock's own unit"),
        ({"points": [{"at": "usr", "rate": np.nan}]}, "rate"),
        ({"points": STICK, "of": "ssb"}, "set 'of: biomass'"),
    ],
)
def test_a_bad_rule_is_refused_with_its_remedy(rule, words):
    with pytest.raises(InputError, match=f"(?s){words}"):
        advice.tac(status(2000), rule)
