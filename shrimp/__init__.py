"""Stock assessment for Northern Shrimp, from survey tows to a finished document.

The names in ``__all__`` are the public interface, and the bundled chapters use no others.

>>> from shrimp import Assessment
>>> Assessment("ess", year=2022).status()
"""

from shrimp import charts, released
from shrimp.advice.status import Status
from shrimp.errors import FitError, InputError
from shrimp.methods.base import Assessment
from shrimp.page.analysis import Analysis
from shrimp.page.page import Page
from shrimp.version import __version__

released.keep_old_paths()

__all__ = ["Analysis", "Assessment", "FitError", "InputError", "Page", "Status", "__version__", "charts"]
