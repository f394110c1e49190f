"""Text from files, whichever way the editor saved them."""

import codecs
import re
import unicodedata
from pathlib import Path

from shrimp.errors import InputError, Problem

MAX_TEXT_MB = 1
_CHUNK_BYTES = 1 << 22
_UTF8_ACCENT = re.compile(rb"\xc3[\x80-\xbf]")
_INVISIBLE = str.maketrans("\u00a0\u2007\u2009\u202f", "    ", "\u00ad\u200b\u200e\u200f\u2060\ufeff")


def require_size(path: Path, size_bytes: int, limit_mb: int) -> None:
    if size_bytes > limit_mb * 1e6:
        cause = f"it holds {size_bytes / 1e6:,.1f} MB, and the limit is {limit_mb:,} MB"
        remedy = "check that it is the right file, and take out only what is not read, such as other columns"
        raise InputError(Problem(path.name, cause, remedy))


def require_readable(path: Path) -> None:
    """On Windows, a file that Excel has open may be locked against reading."""
    try:
        path.open("rb").close()
    except OSError as error:
        remedy = "close it in Excel or any other program that has it open, and check its name and permissions"
        raise InputError(Problem(path.name, f"it cannot be opened ({error.strerror})", remedy)) from None


def plain_spaces(text: str) -> str:
    """Pasted names hold spaces that do not break, marks of no width and accents in two parts."""
    return unicodedata.normalize("NFC", text).translate(_INVISIBLE)


def encoding_of(path: Path, limit_mb: int) -> str:
    """UTF-16 if the file is marked so, UTF-8 if it decodes as such, otherwise Windows-1252."""
    require_readable(path)
    try:
        require_size(path, path.stat().st_size, limit_mb)
        with path.open("rb") as file:
            start = file.read(4096)
            if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
                return "utf-16"
            if b"\0" in start:
                raise InputError(Problem(path.name, "this is not a text file", "save it as UTF-8 text"))
            file.seek(0)
            for _ in codecs.iterdecode(iter(lambda: file.read(_CHUNK_BYTES), b""), "utf-8"):
                pass
    except UnicodeDecodeError:
        with path.open("rb") as file:
            chunks = iter(lambda: file.read(_CHUNK_BYTES), b"")
            if not any(map(_UTF8_ACCENT.search, chunks)):
                return "cp1252"
        cause = "it mixes UTF-8 with another encoding, so one name could be read as two"
        remedy = "retype any garbled accents, and save it as UTF-8"
        raise InputError(Problem(path.name, cause, remedy)) from None
    except OSError as error:
        cause = f"it cannot be opened ({error.strerror})"
        raise InputError(Problem(path.name, cause, "check its name and permissions")) from None
    return "utf-8-sig"


def read_text(path: Path, limit_mb: int = MAX_TEXT_MB) -> str:
    try:
        return path.read_text(encoding_of(path, limit_mb))
    except UnicodeError:
        raise InputError(Problem(path.name, "its encoding is unknown", "save it as UTF-8 text")) from None
