"""Text from files, whichever way the editor saved them."""

import codecs
from pathlib import Path

from shrimp.errors import InputError, Problem

_CHUNK_BYTES = 1 << 22


def encoding_of(path: Path) -> str:
    """UTF-16 if the file is marked so, UTF-8 if it decodes as such, otherwise Windows-1252."""
    try:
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
        return "cp1252"
    except OSError as error:
        raise InputError(
            Problem(path.name, f"it cannot be opened ({error.strerror})", "check its name and permissions")
        ) from None
    return "utf-8-sig"


def read_text(path: Path) -> str:
    try:
        return path.read_text(encoding_of(path))
    except UnicodeError:
        raise InputError(Problem(path.name, "its encoding is unknown", "save it as UTF-8 text")) from None
