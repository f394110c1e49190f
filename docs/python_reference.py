"""Print book/python_reference.md, from which the web book's reference page is generated. `make docs` saves it.

Whatever it lists is public, and must keep working in later releases.
"""

import inspect
import sys
from collections.abc import Iterator
from functools import cached_property

from shrimp import Analysis
from shrimp.methods.registry import METHODS

INTRODUCTION = """\
# Python reference

The chapters of this book use only what is listed here, and later releases keep it working. The examples assume:

```python
from shrimp import Assessment, Page, charts

assessment = Assessment("ess")
page = Page(assessment)
```
"""
SHARED = {
    "The assessment": {
        "shrimp.Assessment": "year settings models advice_model gives_advice fit fits quantities series "
        "status_quantity status summary decision_table cautions qualifications against_survey "
        "survey_alone study_area reference_periods last_survey_year lrp_breached outlook overview advisory "
        "record left_out",
        "shrimp.inference.result.Checked": "converged failures penalised parameters series draws",
        "shrimp.Status": "zones",
        "shrimp.page.record.Record": "",
        "shrimp.page.overview.Overview": "",
        "shrimp.page.advisory.Advisory": "",
        "shrimp.page.outlook.Outlook": "",
        "shrimp.page.outlook.Projections": "",
        "shrimp.page.outlook.Rebuilding": "",
        "shrimp.advice.peels.Peels": "",
        "shrimp.InputError": "",
        "shrimp.FitError": "",
    },
    "The page": {"shrimp.Page": "", "shrimp.Analysis": ""},
}


def entry(path: str, members: str = "") -> str:
    """Without ``members``, all that have no underscore are listed."""
    listed = ", ".join(members.split())
    return f"```{{eval-rst}}\n.. autoclass:: {path}\n   :members:{' ' if listed else ''}{listed}\n```\n"


def path_of(kind: type) -> str:
    return f"{kind.__module__}.{kind.__name__}"


def has_example(member: object) -> bool:
    return ">>>" in (getattr(member, "__doc__", None) or "")


def method_entries(method: type) -> Iterator[str]:
    """A method's public members are those with an example, and those that give an object with one."""
    names, classes = [], []
    for name, member in vars(method).items():
        kind = (
            inspect.signature(member.func).return_annotation if isinstance(member, cached_property) else None
        )
        if name.startswith("_") or not (has_example(member) or _is_chapter_class(kind)):
            continue
        names.append(name)
        if _is_chapter_class(kind):
            results = [one for one in vars(sys.modules[kind.__module__]).values() if _is_result(one)]
            classes += [kind, *results]
    yield entry(path_of(method), " ".join(names))
    yield from (entry(path_of(kind)) for kind in dict.fromkeys(classes))


def _is_chapter_class(kind: object) -> bool:
    return isinstance(kind, type) and kind.__module__.startswith("shrimp.methods.") and has_example(kind)


def _is_result(kind: object) -> bool:
    return isinstance(kind, type) and issubclass(kind, Analysis) and kind is not Analysis


def lines() -> Iterator[str]:
    yield INTRODUCTION
    for title, classes in SHARED.items():
        yield f"## {title}\n"
        yield from (entry(path, members) for path, members in classes.items())
    yield "## Charts\n\n```{eval-rst}\n.. automodule:: shrimp.charts\n   :members:\n```\n"
    for report, method in METHODS.items():
        yield f"## The {report} report\n"
        yield from method_entries(method)


if __name__ == "__main__":
    sys.stdout.buffer.write("\n".join(lines()).encode())
