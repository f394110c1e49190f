"""The tables that only this report reads."""

from shrimp.schemas import DEPTH, GRID, POSITION, Schema

TABLES = {
    "grid": GRID,
    "depths": Schema("Soundings over the survey area, such as a bathymetry grid.", (*POSITION, DEPTH)),
}
