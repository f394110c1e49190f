"""A seeded simulator for the tables that the Eastern Scotian Shelf example cannot publish."""

from shrimp.stock.simulate.tables import write_simulated_tables

__all__ = ["write_simulated_tables"]
