"""Small simulated stock folders, and ways to edit them."""

import json
import re
import shutil

import numpy as np
import pandas as pd
import shapely
import yaml

from shrimp_book.stock.changes import report_of
from shrimp_book.stock.inputs import load_snapshot, stock_snapshot
from shrimp_book.stock.reports import rules_of

YEARS = np.arange(2001, 2013)


def write_small_stock(folder, strata=("north", "south"), name="Small test stock"):
    """Two adjoining boxes, 12 years, 30 tows a year."""
    rng = np.random.default_rng(0)
    folder.mkdir(parents=True)
    boxes = dict(zip(strata, [(-61, 45.0, -60, 45.4), (-61, 44.6, -60, 45.0)], strict=True))
    tows, shared = [], np.log([3000, 300]) + rng.normal(0, 0.25, (len(YEARS), 2)).cumsum(axis=0)
    for stratum, (west, south, east, north) in boxes.items():
        level = shared + rng.normal(0, 0.1, (len(YEARS), 2)).cumsum(axis=0)
        for year, (biomass, recruits) in zip(YEARS, level, strict=True):
            columns = {
                "year": year,
                "stratum": stratum,
                "latitude": rng.uniform(south, north, 15),
                "longitude": rng.uniform(west, east, 15),
                "biomass_kg_km2": rng.lognormal(biomass, 0.6, 15) * (rng.random(15) < 0.95),
                "recruits_kg_km2": rng.lognormal(recruits, 0.8, 15) * (rng.random(15) < 0.8),
            }
            tows.append(pd.DataFrame(columns))
    pd.concat(tows).round(4).to_csv(folder / "tows.csv", index=False)
    pd.DataFrame({"year": YEARS, "catch_t": 1000 + 50 * np.arange(12)}).to_csv(
        folder / "landings.csv", index=False
    )
    growth = {"year": YEARS, "g": rng.uniform(1.15, 1.3, 12), "g_recruits": rng.uniform(1.5, 2, 12)}
    pd.DataFrame(growth).round(3).to_csv(folder / "growth.csv", index=False)
    features = [
        {
            "type": "Feature",
            "properties": {"stratum": stratum},
            "geometry": shapely.box(*box).__geo_interface__,
        }
        for stratum, box in boxes.items()
    ]
    (folder / "strata.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    settings = {"format": 1, "name": name, "simulated": ["tows"], "model": {"knots": 6}}
    settings["validation"] = {"run": False}  # it would take most of each build's time
    settings["simulations"] = {"runs": 200}
    (folder / "stock.yml").write_text(yaml.safe_dump(settings), "utf-8")
    return folder


def add_logbooks(folder):
    """They replace the landings. Vessels, licences and positions carry marks that a search can find."""
    rng, rows = np.random.default_rng(0), []
    for year in YEARS:
        active = {2006: (6, 2), 2012: (2, 1)}.get(year, (6, 5))
        for fleet, count in zip(("scotia", "gulf"), active, strict=True):
            for number in np.repeat(range(count), 6):
                who = {"vessel": f"VESSELMARK{fleet}{number}", "licence": f"LICENCEMARK{fleet}{number}"}
                place = {
                    "latitude": f"{rng.uniform(44.6, 45.4):.2f}7919",
                    "longitude": f"{rng.uniform(-61, -60):.2f}7919",
                }
                catch = {
                    "catch_kg": rng.integers(5000, 25_000),
                    "hours": rng.integers(20, 60),
                    "count_per_lb": rng.integers(50, 60),
                }
                rows.append(
                    {"date": f"{year}-0{4 + 4 * (len(rows) % 2)}-15", "fleet": fleet} | who | place | catch
                )
    pd.DataFrame(rows).to_csv(folder / "logbooks.csv", index=False)
    (folder / "landings.csv").unlink()
    configure(folder, survey={"usual_start": "06-01"})


def read_stock(folder):
    """Without the checks that an assessment adds."""
    return load_snapshot(stock_snapshot(folder), None, rules_of(report_of(folder)), ())


def edit_table(folder, name, change):
    """Replace a table by ``change(table)``."""
    change(pd.read_csv(folder / f"{name}.csv")).to_csv(folder / f"{name}.csv", index=False)


def set_cell(folder, name, row, column, text):
    """``row`` counts as in a spreadsheet."""
    table = pd.read_csv(folder / f"{name}.csv", dtype=str, keep_default_na=False)
    table.loc[row - 2, column] = text
    table.to_csv(folder / f"{name}.csv", index=False)


def configure(folder, file="stock.yml", **changes):
    settings = yaml.safe_load((folder / file).read_text("utf-8"))
    for key, value in changes.items():
        settings[key] = settings.get(key, {}) | value if isinstance(value, dict) else value
    (folder / file).write_text(yaml.safe_dump(settings, sort_keys=False), "utf-8")


def apply_remedy(folder, message):
    """Put the first setting that a failure's message offers into stock.yml."""
    path, value = re.search(r"Try '([\w.]+): (.*?)'", message).groups()
    settings = section = yaml.safe_load((folder / "stock.yml").read_text("utf-8"))
    *parents, name = path.split(".")
    for parent in parents:
        section = section.setdefault(parent, {})
    section[name] = yaml.safe_load(value)
    (folder / "stock.yml").write_text(yaml.safe_dump(settings, sort_keys=False), "utf-8")


def copy_stock(source, target):
    """A copy that can be edited, though the source is read-only."""
    for path in (path for path in source.rglob("*") if path.is_file()):
        (target / path.relative_to(source)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, target / path.relative_to(source))
    return target
