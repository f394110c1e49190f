import pandas as pd
import pytest


@pytest.fixture
def maine(reference):
    """The Gulf of Maine's real table. It has no weights."""
    return pd.read_csv(reference / "gulf-of-maine" / "catch_survey.csv")
