"""Make a stock folder from a folder of database exports, or bring one up to date."""

import contextlib
from pathlib import Path

import pandas as pd
import yaml
from filelock import FileLock

from shrimp.errors import InputError, Problem, refuse
from shrimp_book.dfo import all_or_none, borrowing, ledger
from shrimp_book.dfo.dumps import newest_files
from shrimp_book.dfo.mapping import MAPPING_FILE, TEMPLATE, Mapping, read_mapping
from shrimp_book.dfo.tables import CleanTables, clean_exports
from shrimp_book.dfo.update import update_folder
from shrimp_book.paths import cache_folder
from shrimp_book.stock.folder import input_files, own_chapters
from shrimp_book.stock.polygons import POLYGON_SUFFIXES, polygon_parts, read_polygons
from shrimp_book.stock.reader import read_table
from shrimp_book.stock.reports import SCHEMAS
from shrimp_book.stock.unread import is_litter

_UNDONE = "An interrupted import was undone first. If it had other exports than these, import those too."


def import_exports(
    exports: Path, target: Path, mapping_file: Path | None = None, update: bool = False
) -> list[str]:
    """Write ``target``, which must be new or empty unless it is to be updated. Bad input writes nothing.

    Returns lines to print: what was read, borrowed, replaced and kept, and what is still needed.
    """
    if not exports.is_dir():
        remedy = "give the folder that holds the exports"
        raise InputError(Problem(str(exports), "there is no such folder", remedy))
    if mapping_file is None and (exports / MAPPING_FILE).is_file():
        mapping_file = exports / MAPPING_FILE
    with contextlib.ExitStack() as locked:  # or a second import would undo one that is still running
        with contextlib.suppress(OSError):
            cache_folder().mkdir(parents=True, exist_ok=True)
            locked.enter_context(FileLock(cache_folder() / "import.lock"))
        lines = [_UNDONE] if all_or_none.undo(target) else []
        lines += (_update if update else _create)(exports, target, mapping_file)
        return lines + _still_needed(_stock_files(target))


def _create(exports: Path, target: Path, mapping_file: Path | None) -> list[str]:
    # An import that was undone leaves its subfolders.
    if target.is_file() or any(not (path.is_dir() or is_litter(path)) for path in target.rglob("*")):
        remedy = "choose a new folder, or add --update to bring newer exports into this one"
        raise InputError(Problem(str(target), "it already exists and is not empty", remedy))
    if not newest_files(exports, "survey"):
        raise InputError(Problem(str(exports), "it has no survey export", "add Survey.Data.YYYY-MM-DD.csv"))
    own = _stock_files(exports)
    is_ess = borrowing.is_ess(exports)
    mapping = read_mapping(mapping_file, for_ess=is_ess)
    strata = _strata(own, mapping)
    borrowed = {}
    if is_ess:
        # The example's French is no translation of the analyst's own English.
        borrowed = {
            name: path
            for name, path in _stock_files(TEMPLATE).items()
            if name not in own and name.replace("text/fr/", "text/") not in own
        }
        ess_strata = _strata({"strata": TEMPLATE / "strata.csv"}, read_mapping(None))
        if "stock.yml" in borrowed and strata and set(strata).isdisjoint(ess_strata):
            cause = "it has no stock.yml, and its strata are not those of the Eastern Scotian Shelf"
            raise InputError(Problem(str(exports), cause, "add a stock.yml that names the stock"))
        strata = ess_strata if "strata" in borrowed else strata
    clean = clean_exports(exports, mapping, strata)

    contents = _carried(exports, own, clean) | _carried(TEMPLATE, borrowed, clean)
    if "stock.yml" in borrowed:
        contents["stock.yml"] = borrowing.settings_for_real_data()
    borrowed_names = sorted(
        path.relative_to(TEMPLATE).as_posix() for path in borrowed.values() if path.parent.name != "fr"
    )
    log = pd.concat([clean.log, borrowing.log_rows(borrowed_names)]) if borrowed else clean.log
    contents |= clean.files() | {MAPPING_FILE: _as_yaml(mapping), ledger.LOG_FILE: ledger.as_csv(log)}
    digests = {name: ledger.digest(content) for name, content in contents.items()}
    all_or_none.write(target, contents | {ledger.FILE: ledger.as_json(digests)})
    return [
        f"Read {', '.join(clean.files_read)}.",
        *borrowing.lines(is_ess, borrowed_names, clean.log, mapping),
        f"Wrote {target}; {ledger.LOG_FILE} counts what each rule did.",
    ]


def _update(exports: Path, target: Path, mapping_file: Path | None) -> list[str]:
    if not (target / "stock.yml").is_file():
        raise InputError(Problem(str(target), "it is not a stock folder", "leave out --update to make one"))
    if target.samefile(exports):
        raise InputError(Problem(str(target), "it is the exports' folder", "give the stock's own folder"))
    recorded = target / MAPPING_FILE
    before = read_mapping(recorded if recorded.is_file() else None, for_ess=borrowing.is_ess(target))
    mapping = read_mapping(mapping_file, defaults=before)
    present, offered = _stock_files(target), _stock_files(exports)
    clean = clean_exports(exports, mapping, _strata(present, mapping))
    if not clean.tables:
        remedy = "add the newer dumps, such as Comlog.Data.YYYY-MM-DD.csv"
        raise InputError(Problem(str(exports), "it has no export with any rows", remedy))
    offered.pop("stock.yml", None)
    rules = {MAPPING_FILE: _as_yaml(mapping)} if mapping != before else {}
    lines = update_folder(target, present, clean, _carried(exports, offered, clean), rules)
    return [f"Read {', '.join(clean.files_read)}.", *lines]


def _stock_files(folder: Path) -> dict[str, Path]:
    """The files there that are already in the stock folder's own form. Tables go by their name alone."""
    problems: list[Problem] = []
    tables, outlines = input_files(folder, SCHEMAS, problems)
    refuse(problems)
    polygons = [part for path in outlines.values() for part in polygon_parts(path)]
    patterns = ("text/[!.]*.md", "text/fr/[!.]*.md", "text/fr/words.yml")
    prose = [path for pattern in patterns for path in folder.glob(pattern)]
    others = [*folder.glob("stock.yml"), *polygons, *prose, *own_chapters(folder)]
    return tables | {path.relative_to(folder).as_posix(): path for path in others if path.is_file()}


def _carried(folder: Path, files: dict[str, Path], clean: CleanTables) -> dict[str, bytes]:
    """The contents, by file name, of those that no export supersedes."""
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for name, path in files.items()
        if name not in (*clean.tables, "cleaning")
    }


def _outlines(files: dict[str, Path], *stems: str) -> list[Path]:
    return [p for p in files.values() if p.stem.lower() in stems and p.suffix.lower() in POLYGON_SUFFIXES]


def _strata(files: dict[str, Path], mapping: Mapping) -> list[str]:
    """None are known if the files have neither their areas nor their outlines."""
    if "strata" in files:
        return read_table(files["strata"], SCHEMAS["strata"], mapping.files)["stratum"].tolist()
    return [name for path in _outlines(files, "strata") for name in read_polygons(path, by_stratum=True)]


def _as_yaml(mapping: Mapping) -> bytes:
    return yaml.safe_dump(mapping.model_dump(mode="json"), sort_keys=False).encode()


def _still_needed(files: dict[str, Path]) -> list[str]:
    has_outlines = bool(_outlines(files, "strata", "boundary"))
    needs = {
        "strata.csv with each stratum's area, or strata.geojson": "strata" in files or has_outlines,
        "strata.geojson, for the spatial model and the maps": has_outlines,
        "the catches, as a logbook export, landings.csv or catch_history.csv": files.keys()
        & {"logbooks", "landings", "catch_history"},
        "catch_history.csv, if the document is to show official catches and TACs": "catch_history" in files,
        "growth.csv, or an export of the survey's measurements": files.keys()
        & {"growth", "survey_samples", "survey_lengths"},
        "text/introduction.md, if the document is to describe the stock": "text/introduction.md" in files,
    }
    return [f"Still needed: {what}." for what, is_met in needs.items() if not is_met]
