"""Name whatever a stock folder holds that was not read, with its likely meaning."""

import re
from collections.abc import Collection, Iterable, Iterator
from difflib import get_close_matches
from fnmatch import fnmatchcase
from pathlib import Path

from shrimp.language import current, joined, say, say_count
from shrimp.schemas import Schema
from shrimp_book.paths import BUNDLED
from shrimp_book.stock.cells import TABLE_SUFFIXES, normal_name
from shrimp_book.stock.polygons import POLYGON_SUFFIXES
from shrimp_book.stock.record import Notice
from shrimp_book.stock.schemas import POLYGON_FILES

# What belongs in a stock folder besides its inputs, as lower-case patterns. Add new kinds of file here.
KNOWN_FILES = (
    *("references.bib", "figures", "dfo.yml", "simulation.yml", "truth", "replaced"),
    *("readme*", "license*", "licence", "licence.md", "licence.txt", "_build"),
)
# Folders whose files are each either read or named.
KNOWN_FOLDERS = ("text", "text/fr", "indicators", "chapters")
# A text may also have any chapter's name.
KNOWN_TEXTS = (
    *("uncertainty", "research_needs", "context", "stock_structure", "management"),
    *("ecosystem", "objectives", "bycatch", "other_questions"),
)
_LITTER = (".*", "~$*", "*~", "thumbs.db", "desktop.ini", "__pycache__", "__macosx")
_COPY_MARKS = r"(^copy_of_|^copie_de_)|(_(\d+|v\d+|copy|copie|new|old|final|revised|updated|corrected))+$"
_UNITS = r"_(t|kg|g|m|km|nm|mm|c|km2|kg_km2|n)$"
_NAMES_SHOWN = 12


def is_litter(path: Path) -> bool:
    """Whether an operating system, an editor or version control left it there."""
    return _matches(path.name, _LITTER)


def _matches(name: str, patterns: Iterable[str]) -> bool:
    return any(fnmatchcase(name.lower(), pattern) for pattern in patterns)


def unread_files(
    folder: Path, read: dict[str, Path], inputs: Collection[Path], tables: Collection[str]
) -> Iterator[Notice]:
    """``read`` has the tables and polygons by name, ``inputs`` every file in use, and ``tables`` all known names."""
    chapters = [path for path in inputs if path.parent == folder / "chapters"]
    own_code = "".join(path.read_text("utf-8", "replace") for path in chapters)
    texts = {*KNOWN_TEXTS, *(path.stem for path in (*chapters, *(BUNDLED / "notebooks").rglob("*.md")))}
    others = []
    for path in _entries(folder, folder):
        name = path.relative_to(folder).as_posix()
        is_text = name.startswith("text/")
        if path.is_dir() and any(one.is_relative_to(path) for one in inputs):  # it holds a figure
            continue
        if is_text and path.suffix == ".md":
            if path.stem in texts or re.search(rf"[\"']{re.escape(path.stem)}\\?[\"']", own_code):
                continue
        elif path in inputs or path.name in own_code or (path.suffix == ".py" and path.stem in own_code):
            continue
        hint = "" if is_text else _table_hint(path, folder, read, tables)
        if hint := hint or _text_hint(path, name, texts):
            yield Notice("unread-file", say("{file} was not read. {hint}", file=name, hint=hint))
        else:
            others.append(name + "/" * path.is_dir())
    if others:
        text = say("Not read, because no input has such a name: {files}.", files=_some(others))
        yield Notice("unread-other-files", text)


def _entries(parent: Path, folder: Path) -> Iterator[Path]:
    for path in sorted(parent.iterdir()):
        name = path.relative_to(folder).as_posix()
        if name in KNOWN_FOLDERS and path.is_dir():
            yield from _entries(path, folder)
        elif not (is_litter(path) or _matches(name, KNOWN_FILES) or _matches(path.name, ["readme*"])):
            yield path


def _nearest(name: str, known: Collection[str], cutoff: float = 0.8) -> str | None:
    plain = normal_name(name)
    plain = plain if plain in known else re.sub(_COPY_MARKS, "", plain)
    return next(iter(get_close_matches(plain, sorted(known), n=1, cutoff=cutoff)), None)


def _table_hint(path: Path, folder: Path, read: dict[str, Path], tables: Collection[str]) -> str:
    stem = path.name.partition(".")[0]
    if path.is_dir():
        meant = _nearest(stem.replace("texts", "text"), [*KNOWN_FOLDERS, "figures"])
        return say("If it is the folder {name}, give it that name.", name=meant) if meant else ""
    if path.parent.name == "indicators" and path.parent != folder:
        return say("An indicator must be a CSV file or an .xlsx workbook.")
    if path.suffix.lower() in (".yml", ".yaml"):
        return say("Settings are read from stock.yml alone.") if _nearest(stem, ["stock"]) else ""
    is_outline = path.suffix.lower() in (*POLYGON_SUFFIXES, ".json", ".kml")
    meant = _nearest(stem, POLYGON_FILES if is_outline else tables)
    if meant is None or path.suffix.lower() in (".md", ".docx", ".pdf", ".png", ".r", ".py", ".qmd", ".rmd"):
        return ""
    if is_outline and meant == "boundary" and "polygons/strata" in read:
        return say("The outline is taken from {file}.", file=read["polygons/strata"].name)
    if used := read.get(f"polygons/{meant}" if is_outline else meant):
        if path.exists() and path.stat().st_mtime > used.stat().st_mtime:
            likeness = say("It looks like a newer version of {file}, which was read.", file=used.name)
        else:
            likeness = say("It looks like another version of {file}, which was read.", file=used.name)
        return joined([likeness, say("If it is the right one, replace that file.")])
    suffixes = POLYGON_SUFFIXES if is_outline else TABLE_SUFFIXES
    suffix = path.suffix.lower() if path.suffix.lower() in suffixes and path.stem == stem else suffixes[0]
    if is_outline:
        return say("If it holds the {name} polygons, save it as {file}.", name=meant, file=meant + suffix)
    return say("If it holds the {name} table, save it as {file}.", name=meant, file=meant + suffix)


def _text_hint(path: Path, name: str, texts: Collection[str]) -> str:
    if not (name.startswith("text/") or path.suffix.lower() in (".md", ".txt")):
        return ""
    place = "text/fr" if name.startswith("text/fr/") else "text"
    stem = path.name.partition(".")[0].lower()
    if meant := _nearest({"intro": "introduction"}.get(stem, stem), texts, 0.75):
        return say("If it is your {name} text, save it as {file}.", name=meant, file=f"{place}/{meant}.md")
    return (
        say("A text must have a chapter's name, such as introduction.md.") if name.startswith("text/") else ""
    )


def unread_columns(file: str, names: list[str], schema: Schema, present: Collection[str]) -> Iterator[Notice]:
    """``names`` are the columns that were not read, and ``present`` those that were."""
    absent = [column for column in schema.columns if column.name not in present and column.name[0] != "*"]
    by_name = {key: column for column in absent for key in (column.name, re.sub(_UNITS, "", column.name))}
    others = []
    for name in names:
        if meant := _nearest(name, by_name) or _nearest(re.sub(r"_[a-z0-9]+$", "", name), by_name, 1):
            column = by_name[meant]
            text = say(
                "The column {name} of {file} was not read. If it holds {column}, give it that name and unit.",
                name=name,
                file=file,
                column=f"{column.name} ({column.meaning})" if current().is_english else column.name,
            )
            yield Notice("unread-column", text)
        else:
            others.append(name)
    if others:
        text = say(
            "Not read in {file}, because the table has no such column: {names}.",
            file=file,
            names=_some(others),
        )
        yield Notice("unread-other-columns", text)


def unread_sheets(file: str, count: int) -> Iterator[Notice]:
    if count:
        text = say_count(
            "Only one sheet of {file} was read. Another sheet was not.",
            "Only one sheet of {file} was read. {count} other sheets were not.",
            count,
            file=file,
        )
        yield Notice("unread-sheet", text)


def _some(names: list[str]) -> str:
    rest = len(names) - _NAMES_SHOWN
    shown = ", ".join(names[:_NAMES_SHOWN])
    return say("{some} and {count} more", some=shown, count=rest) if rest > 0 else shown
