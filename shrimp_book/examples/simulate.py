"""Write the tables of an example whose real ones cannot be published."""

from pathlib import Path

from shrimp_book.examples import gulf_of_maine, newfoundland, small, striped_shrimp
from shrimp_book.examples.ess.tables import write_ess_tables
from shrimp_book.stock.changes import report_of
from shrimp_book.stock.reports import rules_of
from shrimp_book.stock.yaml_file import read_yaml

_SMALL_SIMULATORS = {
    "survey-index": striped_shrimp.make_tables,
    "spatial-production": newfoundland.make_tables,
    "catch-survey": gulf_of_maine.make_tables,
}


def write_simulated_tables(folder: Path) -> None:
    """Add them to a folder that holds ``stock.yml`` and ``simulation.yml``."""
    settings = read_yaml(folder / "stock.yml", rules_of(report_of(folder)).settings)
    crs = str(settings.crs)
    if settings.report == "delay-difference":
        write_ess_tables(folder, crs)
        return
    simulation = read_yaml(folder / "simulation.yml", small.SmallSimulation)
    strata = small.strata_km(folder, crs) if settings.crs else {}
    small.write_tables(folder, _SMALL_SIMULATORS[settings.report](simulation, strata, crs))
    if settings.report == "spatial-production":
        newfoundland.write_connectivity(folder)
