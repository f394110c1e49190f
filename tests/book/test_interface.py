"""The public interface, and the bundled chapters' use of it."""

import ast
import importlib
import inspect
import re
from functools import cached_property
from pathlib import Path

import numpy as np
import pytest
from stocks import configure, write_small_stock

import shrimp
from shrimp import Analysis, Assessment, InputError, Page, delay_difference
from shrimp_book import charts
from shrimp_book.assessment.base import assessment_class
from shrimp_book.publish.chapters import read_chapter
from shrimp_book.stock.reports import REPORTS

ROOT = Path(__file__).parents[2]
CHAPTERS = sorted((ROOT / "notebooks").rglob("*.md"))


@pytest.fixture(scope="module")
def assessment(tmp_path_factory):
    folder = write_small_stock(tmp_path_factory.mktemp("interface") / "small", name="A <b>stock</b>")
    configure(folder, advice={"model": "tlm"})
    return Assessment(folder)


def documented():
    """The members that the reference page lists, by class."""
    page, found = (ROOT / "book" / "python_reference.md").read_text("utf-8"), {}
    for path, names in re.findall(r"autoclass:: ([\w.]+).*\n +:members:(.*)", page):
        module, _, name = path.rpartition(".")
        kind = getattr(importlib.import_module(module), name)
        everything = [member for member in vars(kind) if not member.startswith("_")]
        found[kind] = re.findall(r"\w+", names) or everything
    return found


def test_every_public_method_has_types_and_a_docstring():
    for kind, names in documented().items():
        for name in names:
            member = inspect.getattr_static(kind, name, None)
            function = member.func if isinstance(member, cached_property) else getattr(member, "fget", member)
            if inspect.isfunction(function):
                assert inspect.getdoc(getattr(kind, name)), f"{kind.__name__}.{name}"
                assert str(function.__annotations__["return"]) not in ("Any", "typing.Any"), name
            else:
                assert any(
                    name in inspect.get_annotations(base) or name in vars(base) for base in kind.__mro__
                ), name


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.relative_to(ROOT).as_posix())
def test_a_chapter_uses_only_the_public_interface(path):
    listed = documented()
    public = {name for kind in (Assessment, *map(assessment_class, REPORTS)) for name in listed[kind]}
    code = "\n".join(cell.source for cell in read_chapter(path).cells if cell.cell_type == "code")
    imported = [name for names in re.findall(r"from shrimp import (.*)", code) for name in names.split(", ")]
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("shrimp"):
            assert node.module == "shrimp" and {alias.name for alias in node.names} <= set(shrimp.__all__)
        if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
            allowed = {
                "assessment": public,
                "example": public,
                "page": listed[Page],
            } | {
                name: getattr(shrimp, name).__all__
                for name in imported
                if inspect.ismodule(getattr(shrimp, name))
            }
            assert node.attr in allowed.get(node.value.id, [node.attr]), ast.unparse(node)
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            assert not re.match("#+ ", node.value), "a heading belongs in a Markdown cell"


def test_an_unknown_quantity_raises_and_a_known_one_without_values_is_empty(assessment):
    for ask in (assessment.series, assessment.fit().series, assessment.survey.index):
        with pytest.raises(InputError, match=r"biomass: there is no such quantity.*biomass_t, .*recruits_t"):
            ask("biomass")
    assert assessment.series("ssb_t").empty and assessment.series("biomass_t[north]").empty
    assert len(assessment.series("biomass_t", model="TLM")) == 12
    assert assessment.fit("Tlm") is assessment.fit()


def test_results_print_as_short_labelled_summaries(assessment):
    for result in (assessment, assessment.fit(), assessment.status()):
        assert len(repr(result).splitlines()) < 20 and "simulated" in repr(result)
        assert "<table" in result._repr_html_() and "<b>" not in result._repr_html_()
    assert f"{assessment.status().lrp:,.0f}" in repr(assessment.status())
    assert "Chance that total biomass declines" in assessment.advice.decisions()._repr_markdown_()


def test_arguments_take_effect_and_are_checked(assessment):
    assert assessment.advice.decisions([700, 0]).table["catch_t"].tolist() == [0, 700]
    assert assessment.refit(natural_mortality=0.4).estimate("natural_mortality") == pytest.approx(0.4)
    with pytest.raises(InputError, match="did you mean 'natural_mortality'"):
        assessment.refit(natural_mortalty=0.4)
    with pytest.raises(InputError, match="from zero up"):
        assessment.decision_table([-1])


def test_captions_show_in_jupyter(assessment, monkeypatch):
    shown = []
    monkeypatch.setattr(
        "IPython.display.display", lambda data, **_: shown.append(data.get("text/markdown", ""))
    )
    page, series = Page(assessment), assessment.series("biomass_t")
    page.figure("mine", charts.time_series(series, "t"), "A figure of mine.")
    page.table("mine", series, "A table of mine.")
    assert "A figure of mine. **Simulated data.**" in shown[1] and "A table of mine." in shown[2]


def test_jupyter_shows_no_raw_role_and_the_build_still_gets_it(assessment, monkeypatch):
    shown = []
    monkeypatch.setattr("IPython.display.display", lambda data, **_: shown.append(data))
    finding = "See {numref}`tab-catch_risks` and {cite:p}`mcdonald2025`."
    Page(assessment).text(finding)
    assert shown[0] == {"text/markdown": "See Table “catch risks” and (mcdonald2025).", "text/myst": finding}
    assert Analysis(finding=finding)._repr_markdown_() == shown[0]["text/markdown"]


def test_the_equation_that_a_chapter_shows_is_the_one_that_runs(assessment, monkeypatch):
    shown, names = [], {"np": np, "Values": object}
    monkeypatch.setattr("IPython.display.display", lambda data, **_: shown.append(data["text/markdown"]))
    Page(assessment).source(delay_difference.next_biomass)
    exec(shown[0].strip("`").removeprefix("python"), names)
    assert names["next_biomass"](1000, 100, 50, 1.2, 3, np.log(2)) == pytest.approx((1.2 * 900 + 150) / 2)


@pytest.mark.parametrize("report", REPORTS)
def test_no_result_of_a_study_depends_on_the_documents(report):
    """Else a result that is kept on disk could outlive the code that made it."""
    own = {"assessment": set(), "studies": set()}
    for kind in assessment_class(report).__mro__:
        layer = [*kind.__module__.split("."), ""][1]
        own.get(layer, set()).update(name for name in vars(kind) if not name.startswith("__"))
    assert own["studies"] and own["assessment"] & own["studies"] <= {"shared_steps"}


def test_a_chart_names_the_result_that_it_needs(assessment):
    with pytest.raises(InputError, match=r"it is a Future.*advice\.project"):
        charts.fan(assessment.future)
    with pytest.raises(InputError, match=r"retrospective\(fit\)"):
        charts.peels(assessment.fit())
