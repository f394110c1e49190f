"""Which indices continue one another."""

import numpy as np
import pandas as pd
import pytest

from shrimp.production.main_survey import MainSurvey


def joined_series(main, **spans):
    """Indices of one declining stock, each in its own unit."""
    rows = [
        (year, name, unit * 0.9 ** (year - 2000), "start")
        for name, (first, last, unit) in spans.items()
        for year in range(first, last + 1)
    ]
    return MainSurvey(pd.DataFrame(rows, columns=["year", "index", "value", "timing"]), main, {})


def test_overlapping_indices_are_put_on_one_scale_in_both_directions():
    survey = joined_series(
        "b", a=(2000, 2008, 5), b=(2007, 2022, 1), c=(2020, 2023, 40), inshore=(2010, 2022, 3)
    )
    assert survey.names == ["a", "b", "c"]
    assert survey.table["estimate"].tolist() == pytest.approx(0.9 ** np.arange(24))


def test_a_catch_rate_or_a_distant_survey_does_not_continue_a_survey():
    assert joined_series("b", CPUE=(2000, 2012, 5), a=(2000, 2004, 2), b=(2010, 2022, 1)).names == ["b"]
