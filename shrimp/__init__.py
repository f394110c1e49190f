"""Stock assessment for Northern Shrimp, from survey tows to a finished document.

The names in ``__all__`` are the public interface. The subpackages serve the bundled notebooks and
may change between releases.
"""

__version__ = "0.1.0"

from shrimp.assessment import Assessment
from shrimp.errors import FitError, InputError

__all__ = ["Assessment", "FitError", "InputError", "__version__"]
