"""The Collie-Sissenwine analysis, and its verbs."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from exact_stock import exact_table

from shrimp import FitError, InputError, advice, catch_survey
from shrimp.advice.outlook import surveys
from shrimp.catch_survey.fitting import csa_dynamics
from shrimp.catch_survey.model import fit_csa
from shrimp.catch_survey.settings import Csa

INDICES = ["recruit_index", "postrecruit_index"]
MAINE = {"natural_mortality": 0.25, "recruit_selectivity": 0.9, "bootstraps": 100}


def estimates(fit):
    return fit.parameters().set_index("name")["estimate"]


def test_csa_matches_an_independent_implementation(maine, reference):
    fit = catch_survey.fit(maine, **MAINE)
    theirs = pd.read_csv(reference / "gulf-of-maine" / "expected_csa_converged.csv")
    assert estimates(fit)[["sum_of_squares", "q"]].tolist() == pytest.approx([4.748125, 0.68323], rel=1e-5)
    for name in ("recruits", "postrecruits"):
        known = theirs[name].dropna()
        assert fit.series(name)["estimate"][known.index].tolist() == pytest.approx(known.tolist(), rel=1e-4)
    assert fit.series("f")["estimate"].tolist() == pytest.approx(fit.series("f_harvest")["estimate"].tolist())


@pytest.mark.parametrize("process_error", [False, True])
def test_csa_recovers_an_exact_stock(process_error):
    table, recruits, postrecruits, f = exact_table()
    options = Csa(
        natural_mortality=0.3,
        catch_timing=0.3,
        recruit_selectivity=0.8,
        process_error=process_error,
        partial_recruitment=0.5,
    )
    got = fit_csa(table, options, 0, 0).series().groupby("quantity")["estimate"].apply(list)
    assert got["biomass_t"] == pytest.approx(4 * recruits + 10 * postrecruits, rel=1e-4)
    assert got["f"] == pytest.approx(f[:-1], abs=1e-4) and got["f_harvest"] == pytest.approx(f[:-1], abs=1e-4)
    mixed = (got["f_recruits"] * recruits[:-1] + got["f_postrecruits"] * postrecruits[:-1]) / (
        recruits + postrecruits
    )[:-1]
    assert mixed == pytest.approx(f[:-1], abs=1e-4)


def test_csa_bootstrap_limits_cover_about_four_times_in_five():
    (table, _, postrecruits, _), rng, held = exact_table(), np.random.default_rng(2), []
    options = Csa(natural_mortality=0.3, catch_timing=0.3, recruit_selectivity=0.8)
    for seed in range(40):
        seen = table.assign(**table.filter(like="index") * rng.lognormal(0, 0.15, (16, 2)))
        series = fit_csa(seen, options, 200, seed).series("postrecruits")
        held += list((series["lower"] < postrecruits) & (postrecruits < series["upper"]))
    assert 0.72 < np.mean(held) < 0.88


@pytest.mark.parametrize("seed", range(3))
def test_csa_status_falls_with_the_last_survey_and_ignores_units(maine, seed):
    table, rng = maine.astype(dict.fromkeys(INDICES, float)), np.random.default_rng(seed)
    table[INDICES] *= rng.lognormal(0, 0.1, (len(table), 2))

    def status(last=1.0, unit=1.0):
        changed = table.assign(**table[INDICES] * unit, catch_millions=table["catch_millions"] / unit)
        changed.loc[len(table) - 1, INDICES] *= last
        abundance = fit_csa(changed, Csa(**MAINE), 0, 0).series("abundance")["estimate"]
        return abundance.iloc[-1] / abundance.mean()

    assert status() > status(last=0.7) > status(last=0.2)
    assert status(unit=1e4) == pytest.approx(status(), rel=1e-4)


def test_csa_follows_a_geometric_series_and_cannot_give_too_large_a_catch():
    draws = {"abundance": np.array([[10.0, 900]]), "recruits": np.array([[300.0, 300]])}
    table = pd.DataFrame({"year": [1, 2], "recruit_weight_g": 4, "postrecruit_weight_g": 10})
    dynamics = csa_dynamics(None, draws, table, Csa(natural_mortality=0.3, catch_timing=0.25), 1)
    level = (300 - 100 * np.exp(-0.3 * 0.75)) / (1 - np.exp(-0.3))
    expected = level + (900 - level) * np.exp(-0.3 * 6)
    both_rows = replace(dynamics, biomass_t=lambda state: state)
    assert surveys(both_rows, [100] * 6)[-1][:, 0] == pytest.approx(
        [expected, 300 * 4 + (expected - 300) * 10]
    )
    assert not np.any(surveys(both_rows, [900, 0]))


def test_catches_in_tonnes_are_turned_into_numbers_at_the_weight_given():
    table = exact_table()[0]
    table.loc[15, "catch_millions"] = np.nan
    fit = catch_survey.fit(table, 0.3, catch_timing=0.3, recruit_selectivity=0.8, bootstraps=100)
    light, heavy = (
        advice.project(catch_survey.future(fit, lrp=3000, catch_weight_g=grams), [100 * grams], 1).table
        for grams in (5, 10)
    )
    assert light["biomass_t"].item() == pytest.approx(heavy["biomass_t"].item())
    with pytest.raises(InputError, match="catch_weight_g"):
        catch_survey.future(fit, lrp=3000)


@pytest.mark.parametrize(
    ("change", "arguments", "message"),
    [
        (lambda t: t[t["year"] != 1990], {}, "of both groups for 1990"),
        (lambda t: t.assign(catch_millions=np.nan), {}, "no catch for 1985"),
        (lambda t: t.drop(columns="recruit_index"), {}, "recruit_index: the column is missing"),
        (lambda t: t.assign(recruit_weight_g=4), {}, "weights of both groups"),
        (lambda t: t.head(5), {}, "needs 6"),
        (lambda t: t, {"natural_mortality": None}, "natural_mortality: it is missing"),
        (lambda t: t, {"catch_timing": 6}, "less than or equal to 1"),
    ],
)
def test_bad_input_is_refused(maine, change, arguments, message):
    with pytest.raises(InputError, match=message):
        catch_survey.fit(change(maine), **(MAINE | arguments))


def test_a_fit_that_misses_a_collapse_gives_no_advice(maine):
    failed = catch_survey.fit(
        maine.assign(**maine[INDICES].mask(maine["year"] == 2007, maine[INDICES] / 30)), **MAINE
    )
    with pytest.raises(FitError, match="missing a collapse"):
        catch_survey.future(failed, lrp=500)
    with pytest.raises(FitError):
        catch_survey.retrospective(failed)


def test_csa_bridges_a_year_without_a_survey():
    """Its recruits show in the next year's post-recruits, so the exact stock is still nearly recovered."""
    table, recruits, postrecruits, _ = exact_table()
    table.loc[7, INDICES] = np.nan
    fit = fit_csa(table, Csa(natural_mortality=0.3, catch_timing=0.3, recruit_selectivity=0.8), 100, 1)
    assert fit.series("abundance")["estimate"].tolist() == pytest.approx(recruits + postrecruits, rel=0.1)
    assert [check.name for check in fit.checks if check.status != "pass"] == ["unsurveyed years"]
