"""Print book/python_reference.md, from which the web book's reference page is generated. `make docs` saves it.

Whatever it lists is public, and must keep working in later releases.
"""

import inspect
import sys
from collections.abc import Iterator
from functools import cached_property
from typing import get_type_hints

from shrimp import (
    Analysis,
    Assessment,
    advice,
    catch_survey,
    delay_difference,
    production,
    spatial_production,
    survey_index,
)
from shrimp_book.assessment.base import assessment_class
from shrimp_book.stock.reports import REPORTS

INTRODUCTION = """\
# Python reference

The chapters of this book use only what is listed here, and later releases keep it working.
The examples assume DataFrames with the columns of the stock folder's files, an import of each method, and:

```python
from shrimp import Assessment, Page, advice, charts, production

assessment = Assessment("ess")
page = Page(assessment)
```
"""
SCIENCE = (
    production,
    delay_difference,
    delay_difference.reference_points,
    delay_difference.traffic_lights,
    catch_survey,
    survey_index,
    spatial_production,
    advice,
)
_REPORTS = tuple(f"shrimp_book.report.{name}." for name in REPORTS.values())
SHARED = {
    "The assessment": {
        "shrimp.Assessment": "year settings models advice_model from_tables gives_advice fit fits quantities series "
        "status_quantity status summary decision_table cautions qualifications against_survey "
        "survey_alone study_area reference_periods last_survey_year lrp_breached future outlook tac harvest overview "
        "advisory discussion record left_out variant runs triggers update",
        "shrimp.Region": "assessments year advisory",
        "shrimp.inference.result.Checked": "converged failures penalised parameters series draws",
        "shrimp.Status": "zone zones",
        "shrimp_book.report.shared.record.Record": "",
        "shrimp_book.report.shared.overview.Overview": "",
        "shrimp_book.report.shared.discussion.Discussion": "causes places prospects models limit",
        "shrimp_book.report.shared.advisory.Advisory": "title prompts overruns own_text meeting science_advice details "
        "reference_points data panels indicators recent_years catch advice decisions reliability uncertainty "
        "participants contact",
        "shrimp_book.report.shared.runs.Runs": "",
        "shrimp_book.report.shared.update.Update": "reopen summary title verdict science_advice basis trigger_table "
        "panels uncertainty prompts own_text meeting participants contact",
        "shrimp_book.report.region.RegionReport": "title simulation_notice stocks overview science_advice section "
        "reliability prompts own_text meeting details participants contact",
        "shrimp_book.report.shared.outlook.Outlook": "",
        "shrimp_book.report.shared.projections.Projections": "",
        "shrimp_book.report.shared.rebuilding.Rebuilding": "",
        "shrimp_book.report.shared.harvest.chapter.Harvest": "",
        "shrimp_book.report.shared.harvest.trial.RuleTrial": "",
        "shrimp_book.report.shared.harvest.removal.RemovalGuidance": "",
        "shrimp_book.charts.retrospective.Peels": "",
        "shrimp.InputError": "",
        "shrimp.FitError": "",
        "shrimp.Unavailable": "",
    },
    "The page": {"shrimp.Page": "", "shrimp.Analysis": "", "shrimp_book.report.analysis.Judged": ""},
}


def entry(path: str, members: str = "", is_inheriting: bool = False) -> str:
    """Without ``members``, all that have no underscore are listed."""
    listed = ", ".join(members.split())
    inherited = "   :inherited-members:\n" if listed or is_inheriting else ""
    return f"```{{eval-rst}}\n.. autoclass:: {path}\n   :members:{' ' if listed else ''}{listed}\n{inherited}```\n"


def path_of(kind: type) -> str:
    return f"{kind.__module__}.{kind.__name__}"


def has_example(member: object) -> bool:
    return ">>>" in (getattr(member, "__doc__", None) or "")


def method_entries(method: type) -> Iterator[str]:
    """A method's public members are those with an example, and those that give an object with one."""
    names, classes = [], []
    own = [base for base in method.__mro__ if base not in Assessment.__mro__]  # with its study
    for name, member in (item for base in own for item in vars(base).items()):
        kind = get_type_hints(member.func).get("return") if isinstance(member, cached_property) else None
        if name.startswith("_") or not (has_example(member) or _is_chapter_class(kind)):
            continue
        names.append(name)
        if _is_chapter_class(kind):
            returned = [
                get_type_hints(one).get("return")
                for name, one in vars(kind).items()
                if inspect.isfunction(one) and name[0] != "_"
            ]
            classes += [kind, *filter(_is_result, returned)]
    yield entry(path_of(method), " ".join(names))
    yield from (
        entry(path_of(kind), is_inheriting=_is_chapter_class(kind.__base__))
        for kind in dict.fromkeys(classes)
    )


def _is_chapter_class(kind: object) -> bool:
    return isinstance(kind, type) and kind.__module__.startswith(_REPORTS) and has_example(kind)


def _is_result(kind: object) -> bool:
    return isinstance(kind, type) and issubclass(kind, Analysis) and kind.__module__ != Analysis.__module__


def lines() -> Iterator[str]:
    yield INTRODUCTION
    yield "## The science\n"
    for module in SCIENCE:
        name = module.__name__.rpartition(".")[2]
        yield f"### `{name}`\n\n```{{eval-rst}}\n.. automodule:: {module.__name__}\n   :members:\n```\n"
    for title, classes in SHARED.items():
        yield f"## {title}\n"
        yield from (entry(path, members) for path, members in classes.items())
    yield "## Charts\n\n```{eval-rst}\n.. automodule:: shrimp_book.charts\n   :members:\n```\n"
    for report in REPORTS:
        yield f"## The {report} report\n"
        yield from method_entries(assessment_class(report))


if __name__ == "__main__":
    sys.stdout.buffer.write("\n".join(lines()).encode())
