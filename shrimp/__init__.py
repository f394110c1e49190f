"""Stock assessment for Northern Shrimp, from survey tows to a finished document.

The names in ``__all__`` are the public interface, and the bundled chapters use no others.

>>> from shrimp import Assessment
>>> Assessment("ess", year=2022).status()
"""

from importlib import import_module
from typing import TYPE_CHECKING

from shrimp import released
from shrimp.errors import FitError, InputError
from shrimp.version import __version__

if TYPE_CHECKING:
    from shrimp import charts
    from shrimp.advice.status import Status
    from shrimp.methods.base import Assessment
    from shrimp.page.analysis import Analysis
    from shrimp.page.page import Page

released.keep_old_paths()

__all__ = ["Analysis", "Assessment", "FitError", "InputError", "Page", "Status", "__version__", "charts"]
_HOMES = {
    "Analysis": "page.analysis",
    "Assessment": "methods.base",
    "Page": "page.page",
    "Status": "advice.status",
}


def __getattr__(name: str) -> object:
    """Import on first use, so that ``shrimp --help`` and Sphinx do not wait for pandas and Altair."""
    if name == "charts":
        return import_module("shrimp.charts")
    if name in _HOMES:
        return getattr(import_module(f"shrimp.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'shrimp' has no attribute '{name}'")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
