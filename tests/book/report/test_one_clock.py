"""Properties of every method's advice, on stocks that have settled under a steady catch."""

import re

import numpy as np
import pandas as pd
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from shrimp import Assessment
from shrimp.advice.outlook import PRODUCTIVITIES

YEARS, CATCH_T = np.arange(1990, 2024), 2000
# An early swing in the catch shows a model the stock's size. Twenty steady years follow.
CATCHES_T = np.concatenate(
    [[0, 0, 500, 4000, 4500, 4500, 4000, 500, 0, 0, 0, 1000, 2500, 2500], [CATCH_T] * 20]
)


def surveyed(values, seed, log_sd=0.04):
    return np.array(values) * np.random.default_rng(seed).lognormal(0, log_sd, np.shape(values))


def delay_difference(early=0.0, **advice):
    """``early`` of each season's catch comes before its survey."""
    biomass_t = [10_000.0]
    for catch_t in (1 - early) * CATCHES_T[:-1] + early * CATCHES_T[1:]:
        biomass_t.append(np.exp(-0.4) * (1.3 * (biomass_t[-1] - catch_t) + 3 * 1500))
    tables = {
        "index": {
            "year": YEARS,
            "biomass_t": surveyed(biomass_t, 1),
            "recruits_t": surveyed([900] * len(YEARS), 2),
        },
        "growth": {"year": YEARS, "g": 1.3, "g_recruits": 3},
        "catch_history": {"year": YEARS, "catch_t": CATCHES_T},
    }
    return {"validation": {"run": False}, "advice": advice}, tables


def dated(early):
    options, tables = delay_difference(early)
    tables["logbooks"] = [
        {
            "date": f"{year}-{month}-15",
            "vessel": f"v{vessel}",
            "fleet": "scotia",
            "catch_kg": share * catch_t * 100,
        }
        for year, catch_t in zip(YEARS, CATCHES_T, strict=True)
        for month, share in (("04", early), ("09", 1 - early))
        for vessel in range(10)
    ]
    return options | {"survey": {"usual_start": "06-01"}}, tables


def logistic_t():
    biomass_t = [20_000.0]
    for catch_t in CATCHES_T[:-1]:
        biomass_t.append(biomass_t[-1])
        for _ in range(50):
            biomass_t[-1] += (0.5 * biomass_t[-1] * (1 - biomass_t[-1] / 20_000) - catch_t) / 50
    return biomass_t


def production(model, years_caught=None):
    options = {"report": "catch-survey", "advice": {"model": model}, "production": {"bootstraps": 200}}
    history = {"year": YEARS[:years_caught], "catch_t": CATCHES_T[:years_caught]}
    return options, {
        "index": {"year": YEARS, "biomass_t": surveyed(logistic_t(), 3)},
        "catch_history": history,
    }


def production_in_delay_difference():
    return {"validation": {"run": False}}, production("state-space")[1]


def csa():
    survivors = [9000.0]
    for catch in CATCHES_T[:-1]:
        survivors.append(((survivors[-1] + 4000) * np.exp(-0.15) - catch) * np.exp(-0.15))
    table = {
        "year": YEARS,
        "recruit_index": surveyed([40] * len(YEARS), 4),
        "postrecruit_index": surveyed(survivors, 5) / 100,
        "catch_millions": CATCHES_T,
    }
    return {"report": "catch-survey", "model": {"natural_mortality": 0.3, "bootstraps": 200}}, {
        "catch_survey": table
    }


def spatial():
    """Four patches of 1,000 km2, whose catch comes before the survey."""
    biomass_t = [20_000.0]
    for catch_t in CATCHES_T[1:]:
        biomass_t.append(biomass_t[-1] * np.exp(0.5 * (1 - biomass_t[-1] / 20_000)) - catch_t)
    year, patch = np.repeat(YEARS, 40), np.tile(np.arange(4), 10 * len(YEARS))
    tables = {
        "tows": {
            "year": year,
            "patch": patch,
            "biomass_kg_km2": surveyed(np.repeat(biomass_t, 40) / 4, 6, 0.1),
        },
        "patches": {"patch": range(4), "area_km2": 1000, "x_km": [0, 30, 60, 90], "y_km": 5000},
        "adjacency": {"patch_a": [0, 1, 2], "patch_b": [1, 2, 3]},
        "reported_catch": {"year": YEARS, "catch_t": CATCHES_T},
    }
    return {"report": "spatial-production", "model": {"null_replicates": 2}}, tables


STOCKS = {
    "undated": delay_difference,
    "split by a setting": lambda: delay_difference(0.4, catch_before_survey=0.4),
    "dated": lambda: dated(0.4),
    "all before the survey": lambda: dated(1.0),
    "production in the delay-difference report": production_in_delay_difference,
    "state-space": lambda: production("state-space"),
    "state-space without the last catch": lambda: production("state-space", -1),
    "aspic": lambda: production("production"),
    "csa": csa,
    "spatial": spatial,
}


@pytest.fixture(scope="module", params=STOCKS)
def steady(request, tmp_path_factory):
    folder, (options, tables) = tmp_path_factory.mktemp("steady"), STOCKS[request.param]()
    # A high limit, so that the catches tried below carry some risk.
    advice = options.get("advice", {}) | {"lrp": {"rule": "mean", "fraction": 0.65}}
    (folder / "stock.yml").write_text(
        yaml.safe_dump({"format": 1, "name": "Steady"} | options | {"advice": advice})
    )
    for name, columns in tables.items():
        pd.DataFrame(columns).to_csv(folder / f"{name}.csv", index=False)
    return Assessment(folder)


@pytest.mark.parametrize("productivity", PRODUCTIVITIES)
def test_a_steady_stock_stays_steady(steady, productivity):
    # Half of a season's catch, charged twice, would be 6% to 10% of these stocks.
    assert steady.outlook.one(CATCH_T, productivity)["status_value"].tolist() == pytest.approx(
        [steady.status().value] * 5, rel=0.05
    )


def test_its_chance_of_a_decline_is_about_even_and_its_exploitation_is_the_last_years(steady):
    row = steady.outlook.decisions([CATCH_T]).table.iloc[0]
    assert 0.35 < row["p_decline"] < 0.65
    if "exploitation" in steady.quantities:
        last_pct = 100 * steady.series("exploitation")["estimate"].iloc[-1]
        assert row["exploitation_pct"] == pytest.approx(last_pct, rel=0.05)


@settings(max_examples=8)
@given(
    catches_t=st.lists(st.floats(0, 6000), min_size=3, max_size=3),
    extra_t=st.lists(st.floats(0, 3000), min_size=3, max_size=3),
    productivity=st.sampled_from(PRODUCTIVITIES),
)
def test_more_catch_in_any_year_never_lowers_a_risk(steady, catches_t, extra_t, productivity):
    less, more = (steady.outlook.one(one, productivity) for one in (catches_t, np.add(catches_t, extra_t)))
    assert (more[["p_below_lrp", "p_decline"]] >= less[["p_below_lrp", "p_decline"]]).all(axis=None)


def test_a_quoted_catch_meets_its_risk_in_every_year_and_a_larger_one_does_not(steady):
    table = steady.outlook.risks([0.1, 0.5]).table.rename(
        columns=lambda name: name.replace("_millions", "_t")
    )
    assert table["below_lrp_t"].notna().any()
    for prefix, productivity in (("", "blended"), ("recent_", "recent")):
        for event in ("below_lrp", "decline"):
            for risk, catch_t in table[["risk", f"{prefix}{event}_t"]].dropna().to_numpy():
                within, beyond = (
                    steady.outlook.one(one, productivity) for one in (catch_t, 1.11 * catch_t + 2)
                )
                assert within[f"p_{event}"].max() <= risk < beyond[f"p_{event}"].max()


def test_the_first_page_quotes_no_catch_beyond_those_in_question(steady):
    amounts = re.findall(r"(\d[\d,]*) (?:t|million)\b", steady.outlook.headline().replace("\\", ""))
    assert max(int(amount.replace(",", "")) for amount in amounts) == CATCH_T
