"""The lessons' code. They run, with their own assertions, in the example's build."""

import ast
import dataclasses
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from figures import recorded_cell
from pandas.api.typing import SeriesGroupBy
from scipy import stats
from test_interface import ROOT, documented

from shrimp import Page, advice, catch_survey, delay_difference, production, spatial_production, survey_index
from shrimp.inference.result import Check
from shrimp_book import charts
from shrimp_book.charts.theme import COLOURS, to_svg
from shrimp_book.publish.chapters import read_chapter
from shrimp_book.report.shared.cautions import Caution

COURSE = ROOT / "notebooks" / "course"
every_lesson = pytest.mark.parametrize("path", sorted(COURSE.glob("*.md")), ids=lambda path: path.stem)
SCIENCE = (advice, catch_survey, delay_difference, production, spatial_production, survey_index)
LIBRARIES = (
    *(str, list, dict, Path, np, np.ndarray, np.linalg, np.random, np.random.Generator),
    *(pd, pd.DataFrame, pd.Series, SeriesGroupBy, stats.norm, stats.poisson, stats.chi2),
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


def code_of(path):
    return "\n".join(cell.source for cell in read_chapter(path).cells if cell.cell_type == "code")


@every_lesson
def test_a_lesson_reaches_nothing_private(path):
    assert unknown_members(code_of(path)) == set()


@every_lesson
def test_a_lesson_answers_in_sentences_that_wrap(path):
    prints = re.findall(r"^ *print\(.*", code_of(path), re.MULTILINE)
    assert [line for line in prints if len(line) > 60 or not line.endswith(")")] == []


@pytest.mark.slow
def test_each_line_of_a_figure_has_its_own_style(monkeypatch):
    drawn = []
    monkeypatch.setattr(Page, "picture", lambda _, name, chart, words: drawn.append(to_svg(chart)))
    with (
        recorded_cell()
    ):  # an earlier test's build may have left its shell, which takes output only from a chapter
        exec(code_of(COURSE / "collapse.md"), {})
    assert len(drawn) == 2
    for svg in drawn:
        lines = BeautifulSoup(svg, "html.parser").find_all(stroke=COLOURS)
        assert len({(line["stroke"], line.get("stroke-dasharray")) for line in lines}) == 3


def test_a_private_member_is_found():
    assert unknown_members("other.fit().log_series.mean()") == {"log_series"}
