"""Stock assessment for Northern Shrimp, from survey tows to a finished document.

This package is the science, with a subpackage for each method and one for ``advice``. They take DataFrames and give
frozen results. The names that lead to the documents come from ``shrimp_book``, which is imported only when one is used.
The names in ``__all__`` are the public interface, and the bundled chapters use no others.

>>> from shrimp import Assessment, production
>>> production.fit(index, catch).series("biomass_t")
>>> Assessment("ess", year=2022).status()
"""

import os
import sys

# "python -m shrimp" puts the current folder first on the path, where an analyst's code.py or random.py would be taken
# for Python's own. A clone stays, after those and before any other copy. This precedes the imports that it protects.
if sys.argv[:1] == ["-m"] and sys.orig_argv[-len(sys.argv)] in ("shrimp", "-mshrimp"):
    if __path__[0] == f"{sys.path[0]}{os.sep}shrimp":
        _standard = (os.__file__.split(os.sep)[-2], "lib-dynload", "DLLs")  # noqa: PTH206
        sys.path.sort(key=lambda folder: os.path.split(folder)[1] not in _standard)
    elif not sys.flags.safe_path:
        del sys.path[0]

from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from typing import TYPE_CHECKING

from shrimp.errors import FitError, InputError, Unavailable
from shrimp.version import __version__

if TYPE_CHECKING:
    from shrimp import advice, catch_survey, delay_difference, production, spatial_production, survey_index
    from shrimp.advice.status import Status
    from shrimp_book import charts
    from shrimp_book.assessment.base import Assessment
    from shrimp_book.assessment.region import Region
    from shrimp_book.report.analysis import Analysis
    from shrimp_book.report.page import Page

__all__ = [
    "Analysis",
    "Assessment",
    "FitError",
    "InputError",
    "Page",
    "Region",
    "Status",
    "Unavailable",
    "__version__",
    "advice",
    "catch_survey",
    "charts",
    "delay_difference",
    "production",
    "spatial_production",
    "survey_index",
]
_CLASSES = {
    "Analysis": "shrimp_book.report.analysis",
    "Assessment": "shrimp_book.assessment.base",
    "Page": "shrimp_book.report.page",
    "Region": "shrimp_book.assessment.region",
    "Status": "shrimp.advice.status",
}


def __getattr__(name: str) -> object:
    """Import on first use, so that ``shrimp --help`` and Sphinx do not wait for pandas and Altair."""
    if name in _CLASSES:
        return getattr(import_module(_CLASSES[name]), name)
    if name in __all__:
        return import_module("shrimp_book.charts" if name == "charts" else f"shrimp.{name}")
    raise AttributeError(f"module 'shrimp' has no attribute '{name}'")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


class _ReleasedPaths:
    """Finds a module that a release had under ``shrimp``, and that has since moved. It answers for no other."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if not name.startswith("shrimp.") or getattr(PathFinder.find_spec(name, path), "origin", None):
            return None
        return import_module("shrimp_book.released").spec_of(name)


sys.meta_path.insert(0, _ReleasedPaths())  # first, since an upgrade can leave the old folders behind, empty
