"""How often a driver is believed: a true one in simulated stocks, and useless random walks and redfish in real ones."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measure import REFERENCE, report

from shrimp import Assessment

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from driven_stock import driven_tables
from stocks import copy_stock

TRIALS = 12


def is_believed(assessment):
    return bool(assessment.runs.drivers().table["believed"].any())


def useless(name, seed):
    with tempfile.TemporaryDirectory() as temporary:
        folder, years = copy_stock(REFERENCE / name, Path(temporary)), np.arange(1980, 2024)
        walk = np.random.default_rng(seed).normal(size=len(years)).cumsum()
        rows = pd.DataFrame({"year": years, "species": "walk", "mean_kg_per_tow": 100 + walk})
        rows.to_csv(folder / "predators.csv", index=False)
        return is_believed(Assessment(folder).variant(driver={"series": "walk"}))


for model in ("sdd", "state-space"):
    stocks = (Assessment.from_tables(**driven_tables(model, seed)) for seed in range(TRIALS))
    found = [is_believed(one.variant(driver={"series": "predator"})) for one in stocks]
    report(f"True drivers believed, {model}", 100 * np.mean(found), "%", "over 70")
for name in ("sept-iles", "ess-1995-2018", "pandalus/sfa-6"):
    report(
        f"Random walks believed, {name}",
        100 * np.mean([useless(name, seed) for seed in range(TRIALS)]),
        "%",
        "under 10",
    )

redfish = {"series": ["sebastes_mentella", "sebastes_fasciatus"], "lag": 1, "scale": "log"}
print(Assessment(REFERENCE / "sept-iles").variant(driver=redfish).runs.drivers().finding)
