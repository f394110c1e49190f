"""Where the bundled files and the cache are."""

import os
from pathlib import Path

from platformdirs import user_cache_path

PACKAGE = Path(__file__).parent
# A wheel carries the book, notebooks and examples inside the package; a checkout has them beside it.
BUNDLED = PACKAGE / "_bundled" if (PACKAGE / "_bundled").is_dir() else PACKAGE.parent


def cache_folder() -> Path:
    return Path(os.environ.get("SHRIMP_CACHE") or user_cache_path("shrimp-assessment")).absolute()
