"""Find a stock folder, and write out the simulated tables of an example on first use."""

import re
import shutil
from pathlib import Path

from filelock import FileLock

from shrimp.errors import InputError, Problem
from shrimp_book.cache import code_key, fingerprint
from shrimp_book.paths import BUNDLED, cache_folder
from shrimp_book.stock.new_folder import new_folder, require_empty
from shrimp_book.stock.region import is_region
from shrimp_book.stock.unfinished import require_finished
from shrimp_book.stock.unread import is_litter

SIMULATION_FILE = "simulation.yml"
_OWN_FACTS = re.compile(r"^(document:\n)?  # True of the example alone.*\n(  .*\n)+", re.MULTILINE)
_OWN_TEXTS = ("context.md", "stock_structure.md")


def example_names() -> list[str]:
    return sorted(path.parent.name for path in (BUNDLED / "data").glob("*/stock.yml"))


def locate(source: str | Path) -> Path:
    """The folder at ``source`` if it holds a stock, or else the bundled example of that name."""
    if (Path(source) / "stock.yml").is_file():
        return Path(source).resolve()
    if str(source) in example_names():
        return BUNDLED / "data" / source
    require_finished(Path(source))
    if is_region(source):
        remedy = "give one of its stocks; only 'shrimp build' and 'shrimp check' take a region"
        raise InputError(Problem(str(source), "it is a region", remedy))
    for path in sorted(Path(source).glob("*")):
        if re.fullmatch(r"stock.*\.ya?ml(\.txt)?|stock\.txt", path.name, re.IGNORECASE):
            cause = f"the folder has no stock.yml, and {path.name} is not read"
            raise InputError(Problem(str(source), cause, f"rename {path.name} to stock.yml"))
    cause = "the folder has no stock.yml" if Path(source).is_dir() else "there is no such folder"
    remedy = f"give a stock folder or an example ({', '.join(example_names())}); 'shrimp init DIR' makes one"
    raise InputError(Problem(str(source), cause, remedy))


def resolve_folder(source: str | Path) -> Path:
    """A folder with every table written out. That of a simulated example is in the cache."""
    folder = locate(source)
    if not (folder / SIMULATION_FILE).is_file():
        return folder
    sources = _files(folder, "*.*", "text/**/*", "indicators/*", "figures/**/*")
    home = cache_folder() / "examples" / fingerprint(code_key(__name__), sources)
    home.mkdir(parents=True, exist_ok=True)
    target, checksum = home / "stock", home / "checksum"
    with FileLock(home / "lock"):
        if not (checksum.is_file() and checksum.read_bytes() == _checksum(target)):
            from shrimp_book.examples.simulate import write_simulated_tables

            shutil.rmtree(target, ignore_errors=True)
            target.mkdir()
            _copy_files(list(sources.values()), folder, target)
            write_simulated_tables(target)
            (target / SIMULATION_FILE).unlink()
            (target / "dfo.yml").unlink(missing_ok=True)  # the importer's defaults are no part of the stock
            checksum.write_bytes(_checksum(target))
    return target


def _files(folder: Path, *patterns: str) -> dict[str, Path]:
    found = (path for pattern in patterns for path in folder.glob(pattern))
    paths = sorted(path for path in found if path.is_file() and not is_litter(path))
    return {path.relative_to(folder).as_posix(): path for path in paths}


def _checksum(folder: Path) -> bytes:
    return fingerprint(_files(folder, "**/*")).encode()


def write_example(name: str, target: Path, as_exports: bool = False) -> None:
    """Copy an example, with every table written out, to a folder that is new or empty.

    It is to become another stock, so it leaves out what the documents must ask of that stock's analyst.
    """
    if name not in example_names():
        remedy = f"use one of {', '.join(example_names())}"
        raise InputError(Problem(name, "there is no such example", remedy))
    if as_exports and name != "ess":
        cause = "only the ess example has database exports"
        raise InputError(Problem("--dfo-exports", cause, "leave out --example"))
    require_empty(target)
    source = resolve_folder(BUNDLED / "data" / name)
    with new_folder(target) as staging:
        if as_exports:
            from shrimp_book.examples.ess.exports import write_exports

            write_exports(source, staging)
        else:
            _copy_files([path for path in source.rglob("*") if path.is_file()], source, staging)
        _leave_out_particulars(staging)


def _leave_out_particulars(folder: Path) -> None:
    settings = folder / "stock.yml"
    settings.write_text(_OWN_FACTS.sub("", settings.read_text("utf-8")), "utf-8", newline="\n")
    for path in [path for name in _OWN_TEXTS for path in folder.glob(f"text/**/{name}")]:
        path.unlink()


def _copy_files(files: list[Path], source: Path, target: Path) -> None:
    for path in files:
        copy = target / path.relative_to(source)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)  # not its permissions: the source may be read-only
