"""Seeded simulators for the examples' tables, whose real counterparts cannot be published."""

import importlib
from pathlib import Path

from shrimp.stock.settings import read_settings
from shrimp.stock.simulate import small, tables
from shrimp.stock.yaml_file import read_yaml


def write_simulated_tables(folder: Path) -> None:
    """Add them to a folder that holds ``stock.yml`` and ``simulation.yml``."""
    settings = read_settings(folder / "stock.yml")
    crs = str(settings.crs)
    if settings.report == "delay-difference":
        tables.write_ess_tables(folder, crs)
        return
    simulator = importlib.import_module(f"{__name__}.{settings.report.replace('-', '_')}")
    strata = small.strata_km(folder, crs) if settings.crs else {}
    small.write_tables(
        folder,
        simulator.make_tables(read_yaml(folder / "simulation.yml", small.SmallSimulation), strata, crs),
    )
    if settings.report == "spatial-production":
        simulator.write_connectivity(folder)
