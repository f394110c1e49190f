"""The import paths of released versions. Users' programs and copies of chapters hold them, and must keep running.

Nothing else in the project uses these paths. A name that a released chapter uses, or that a release documented, must
stay with its arguments in one of the modules listed for its old path in ``paths.py``. The other files here hold what
only the chapters of 3b4ce12 call.
"""

import sys
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import ModuleType

from shrimp_book.released.paths import MOVED, MOVED_WHOLE, RENAMED


def spec_of(name: str) -> ModuleSpec | None:
    old = name.removeprefix("shrimp.")
    is_known = old in MOVED_WHOLE or any(f"{path}.".startswith(f"{old}.") for path in MOVED)
    return ModuleSpec(name, _OldModule(), is_package=True) if is_known else None


class _OldModule(Loader):
    """Fills an old module with the names of the modules that took its place. The first listed wins."""

    def exec_module(self, module: ModuleType) -> None:
        old, names = module.__name__.removeprefix("shrimp."), vars(module)
        if old in MOVED_WHOLE:
            sys.modules[module.__name__] = import_module(f"shrimp_book.{old}")
        for home in MOVED.get(old, []):
            for name, value in vars(import_module(home)).items():
                # Not the modules that it imports, which would hide an old submodule of the same name.
                if not name.startswith("_") and not isinstance(value, ModuleType):
                    names.setdefault(name, value)
        names |= {was: names[now] for was, now in RENAMED.get(old, {}).items()}
