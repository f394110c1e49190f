"""The import paths of released versions. Users' programs and copies of chapters hold them, and must keep running.

Nothing else in the project uses these paths. A name that a released chapter uses, or that a release documented, must
stay with its arguments in one of the modules listed for its old path.
"""

import sys
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import ModuleType

from shrimp_book.released import (
    catch_survey,
    delay_difference,
    reference_points,
    shared,
    spatial_production,
    survey_index,
)

_PARTS = (catch_survey, delay_difference, reference_points, shared, spatial_production, survey_index)
MOVED = {
    old: [home for one in _PARTS for home in one.MOVED.get(old, [])] for part in _PARTS for old in part.MOVED
}
RENAMED = {
    old: {a: b for one in _PARTS for a, b in one.RENAMED.get(old, {}).items()}
    for part in _PARTS
    for old in part.RENAMED
}
MOVED_WHOLE = ("charts", "cli", "paths")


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
