"""The lessons' code. They run, with their own assertions, in the example's build."""

import ast
import dataclasses
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.api.typing import SeriesGroupBy
from scipy import stats
from test_interface import ROOT, documented

from shrimp import advice, catch_survey, delay_difference, production, spatial_production, survey_index
from shrimp.inference.result import Check
from shrimp_book import charts
from shrimp_book.publish.chapters import read_chapter
from shrimp_book.report.shared.cautions import Caution

SCIENCE = (advice, catch_survey, delay_difference, production, spatial_production, survey_index)
LIBRARIES = (
    *(str, list, dict, Path, np, np.ndarray, np.linalg, np.random, np.random.Generator),
    *(pd, pd.DataFrame, pd.Series, SeriesGroupBy, stats.norm, stats.poisson),
)


def unknown_members(code):
    """Whatever the variable is called, and however far along a chain."""
    listed = documented()
    records = [kind for kind in (*listed, Check, Caution) if dataclasses.is_dataclass(kind)]
    known = {
        *(name for names in listed.values() for name in names),
        *(field.name for kind in records for field in dataclasses.fields(kind)),
        *(name for library in LIBRARIES for name in dir(library)),
        *(name for module in (charts, *SCIENCE) for name in module.__all__),
        *(name for kind in (advice.Tac, advice.Removal) for name, one in vars(kind).items() if one.__doc__),
        "x",  # of SciPy's solutions
    }
    return {node.attr for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Attribute)} - known


@pytest.mark.parametrize(
    "path", sorted((ROOT / "notebooks" / "course").glob("*.md")), ids=lambda path: path.stem
)
def test_a_lesson_reaches_nothing_private(path):
    cells = [cell.source for cell in read_chapter(path).cells if cell.cell_type == "code"]
    assert unknown_members("\n".join(cells)) == set()


def test_a_private_member_is_found():
    assert unknown_members("other.fit().log_series.mean()") == {"log_series"}
