"""The table that the public functions take: a row a year, with a blank for what is not known."""

import pandas as pd

from shrimp.frames import checked
from shrimp.schemas import YEAR, Column, Schema

STOCK = Column("stock_t", "number", "SSB or biomass in tonnes", 1e-9, 1e9, blank_allowed=True)
RECRUITS = Column("recruits_t", "number", "Recruit biomass in tonnes", 1e-9, 1e9, blank_allowed=True)
CATCH = Column("catch_t", "number", "Catch in tonnes", 0, 1e9, blank_allowed=True)


def checked_history(history: pd.DataFrame, *columns: Column) -> pd.DataFrame:
    """Indexed by every year from the first to the last, so that a lag of one row is a lag of one year."""
    schema = Schema("A stock's history", (YEAR, *columns), ("year",))
    table = checked(history, schema, "history", is_observed=False)
    return table.set_index("year").reindex(range(table["year"].min(), table["year"].max() + 1))
