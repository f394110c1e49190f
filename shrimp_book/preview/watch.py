"""What has changed in a stock folder, and whether the analyst or the build changed it."""

import contextlib
import os
from pathlib import Path

from shrimp_book.paths import cache_folder, file_digest
from shrimp_book.stock.folder import prose_files
from shrimp_book.stock.folder_snapshot import data_files
from shrimp_book.stock.unread import is_litter


class Watch:
    """The folder as it was when this was made. Files go by their real paths.

    Inputs that cells have ``written`` go by their contents, since each build may write the same again.
    """

    def __init__(self, folder: Path, written: set[str]) -> None:
        self._folder, self._kinds = folder, _kinds(folder)
        self._by_content = written & set().union(*self._kinds)
        self._files = self._now()

    def _now(self) -> dict[str, object]:
        files = _files(self._folder)
        for path in self._by_content:
            with contextlib.suppress(OSError):
                files[path] = file_digest(Path(path))
        return files

    def changed(self) -> set[str]:
        return {path for path, _ in self._files.items() ^ self._now().items()}

    def inputs(self, changed: set[str]) -> tuple[set[str], set[str]]:
        """Those of them that are data or settings, and those that are prose or code."""
        if not changed:
            return set(), set()
        data, prose = (then | now for then, now in zip(self._kinds, _kinds(self._folder), strict=True))
        return changed & data, {path for path in changed if path in prose or path.endswith(".py")}


def _kinds(folder: Path) -> tuple[set[str], set[str]]:
    data, prose = [folder / "stock.yml"], []
    with contextlib.suppress(Exception):  # the build meets it too, and reports it
        prose = prose_files(folder)
        data = data_files(folder)
    return set(map(os.path.realpath, data)), set(map(os.path.realpath, prose))


def _files(folder: Path) -> dict[str, object]:
    """Each one's time and size, through any links. Editors' own files and builds are no part of the stock."""
    found, seen = dict[str, object](), {os.path.realpath(cache_folder())}
    for home, folders, names in os.walk(folder, followlinks=True):
        real = os.path.realpath(home)
        # A link may lead in a circle, or up to all that lies around the stock.
        if real in seen or Path(real) in folder.parents:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = [name for name in folders if not (name.startswith("_build") or is_litter(Path(name)))]
        for path in (Path(real, name) for name in names if not is_litter(Path(name))):
            with contextlib.suppress(OSError):
                facts = path.stat()
                found[str(path.resolve() if path.is_symlink() else path)] = (facts.st_mtime_ns, facts.st_size)
    return found
