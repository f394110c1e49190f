import pandas as pd
import pytest

from shrimp.production.data import ProductionData
from shrimp.production.settings import ProductionPriors, Sources


@pytest.fixture(scope="session")
def tables(reference):
    """A real stock's indices and catches."""
    return lambda stock: [
        pd.read_csv(reference / "pandalus" / stock / f"{name}.csv") for name in ("indices", "catch_history")
    ]


@pytest.fixture(scope="session")
def inputs_of(tables):
    """With the survey in tonnes."""

    def inputs(stock, year=None):
        index, catch = tables(stock)
        catch_t, year = catch.set_index("year")["catch_t"], year or index["year"].max()
        data = ProductionData.checked(
            index[index["year"] <= year], catch_t, year, ["Survey"], ProductionPriors(), Sources()
        )
        return data.inputs

    return inputs
