"""Results on disk, keyed by their inputs and by the code that can have made them.

An entry is a NumPy archive of plain arrays and one JSON description, so loading it executes nothing.
"""

import contextlib
import dataclasses
import functools
import hashlib
import json
import os
import sys
import uuid
import warnings
from collections.abc import Callable
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from pydantic import BaseModel

from shrimp.inference.parallel import one_blas_thread
from shrimp.language import Edition, Text, current, writing
from shrimp.language.text import make
from shrimp_book.cache_upkeep import prune
from shrimp_book.paths import BUNDLED, PACKAGE, SCIENCE, cache_folder, file_digest
from shrimp_book.translations import FOLDER

Result = TypeVar("Result")
# The folders of this package that each of these can import, by the contracts in pyproject.toml. Any other takes all.
_REACH = {
    "stock": ("stock",),
    "studies": ("stock", "studies"),
    "examples": ("stock", "dfo", "examples"),
    "charts": ("stock", "charts"),
}


def cached(function: Callable[..., Result], *arguments: Any) -> Result:
    """``function(*arguments)``, from disk if it was computed before. The function must be pure."""
    return recall(function, arguments, arguments)


def stored_property(method: Callable[[Any], Result]) -> "functools.cached_property[Result]":
    """A ``cached_property`` that is also kept on disk, for an object whose ``fingerprint`` identifies it."""
    return functools.cached_property(lambda self: recall(method, (self,), (self.fingerprint,)))


def recall(function: Callable[..., Result], arguments: tuple, key: tuple) -> Result:
    """Like ``cached``, for a result that ``key`` determines. It is computed in English, and serves every edition."""
    path = _path_of(function, key)
    # The archive has checksums, and damage can surface as almost any error.
    with contextlib.suppress(Exception):
        return _load(path)
    with one_blas_thread(), writing(Edition()):
        result = function(*arguments)
    _store(path, result)
    return result if current().is_english else _retold(result)


def recalled(function: Callable[..., Result], key: tuple) -> Result | None:
    """What ``recall`` would give, if that needs no computing."""
    with contextlib.suppress(Exception):
        return _load(_path_of(function, key))
    return None


def recall_words(function: Callable[..., Result], arguments: tuple, key: tuple) -> Result:
    """Like ``recall``, for what each edition writes for itself."""
    if (result := kept_words(function.__name__, key)) is None:
        keep_words(function.__name__, key, result := function(*arguments))
    return result


def kept_words(name: str, key: tuple) -> Any:
    """What ``keep_words`` was given in the current edition, or None."""
    with contextlib.suppress(Exception):
        return _load(_path(name, code_key("shrimp_book"), _edition_key(), *key))
    return None


def keep_words(name: str, key: tuple, words: Any) -> None:
    _store(_path(name, code_key("shrimp_book"), _edition_key(), *key), words)


def _edition_key() -> tuple:
    edition = current()
    return (
        edition.language,
        edition.translations,
        edition.terms,
        sorted((FOLDER / edition.language).glob("*.po")),
    )


@functools.cache
def software_key() -> str:
    """A hash of all that the package brings to a document: its code, chapters, templates and catalogues."""
    folders = (BUNDLED / "notebooks", BUNDLED / "book", PACKAGE / "publish", FOLDER)
    files = [
        path
        for folder in folders
        for path in sorted(folder.rglob("*"))
        if path.is_file() and path.suffix != ".pyc"
    ]
    libraries = map(version, ("sphinx", "typst", "vl-convert-python", "pypandoc-binary", "python-docx"))
    return fingerprint(code_key("shrimp_book"), files, sorted(BUNDLED.glob("_*.yml")), list(libraries))


def _path_of(function: Callable[..., object], key: tuple) -> Path:
    module = function.__module__
    return _path(function.__name__, code_key(module), f"{module}.{function.__qualname__}", *key)


def _path(name: str, *key: Any) -> Path:
    return cache_folder() / "results" / f"{name}-{fingerprint(*key)}.npz"


def _load(path: Path) -> Any:
    with path.open("rb") as file, np.load(file) as archive:
        result = _unpack(json.loads(archive["description"].tobytes()), archive)
    with contextlib.suppress(OSError):
        path.touch()  # what has gone unused for longest is dropped first
    return result


def _retold(result: Result) -> Result:
    arrays: list[np.ndarray] = []
    description = _pack(result, arrays)
    return _unpack(description, {f"arr_{number}": array for number, array in enumerate(arrays)})


def fingerprint(*values: Any) -> str:
    arrays: list[np.ndarray] = []
    digest = hashlib.sha256(json.dumps(_pack(values, arrays)).encode())
    for array in arrays:
        digest.update(f"{array.dtype}{array.shape}".encode())
        digest.update(array.tobytes())
    return digest.hexdigest()[:32]


def code_key(module: str) -> str:
    """A hash of the source that the module can reach, and of the numerical libraries' versions.

    That of the science leaves out this package, so that a change to a document's words discards no fit.
    """
    package, part, *_ = [*module.split("."), ""]
    if package == "shrimp":
        return _source_key(())
    return _source_key(("*.py", *(f"{folder}/**/*.py" for folder in _REACH.get(part, ["*"]))))


@functools.cache
def _source_key(patterns: tuple[str, ...]) -> str:
    digest = hashlib.sha256(" ".join(map(version, ("jax", "numpy", "pandas", "scipy"))).encode())
    own = [path for pattern in patterns for path in PACKAGE.glob(pattern)]
    for path in sorted({*SCIENCE.rglob("*.py"), Path(__file__), *own}):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def keep_compiled_code() -> None:
    """Have JAX share what it compiles between processes. It may not have been imported yet, and may never be."""
    options = {
        "jax_compilation_cache_dir": str(cache_folder() / "jax"),
        "jax_persistent_cache_min_compile_time_secs": 0.05,
    }
    for name, value in options.items():
        os.environ[name.upper()] = str(value)
        if "jax" in sys.modules:
            import_module("jax").config.update(name, value)
    # If it cannot, it compiles anew.
    warnings.filterwarnings("ignore", "Error (reading|writing) persistent compilation cache")


def _store(path: Path, result: Any) -> None:
    arrays: list[np.ndarray] = []
    description = np.frombuffer(json.dumps(_pack(result, arrays)).encode(), np.uint8)
    with contextlib.suppress(OSError):  # a full or read-only cache costs time, not the result
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_name(f"partial-{uuid.uuid4().hex}.npz")
        np.savez(partial, *arrays, description=description, allow_pickle=False)
        partial.replace(path)
        _prune_once(cache_folder())


@functools.cache
def _prune_once(folder: Path) -> None:
    """In each process that adds to it, so that the cache is bounded for those who never use the command line."""
    prune()


def _pack(value: Any, arrays: list[np.ndarray]) -> Any:
    """Describe ``value`` in JSON terms, moving its arrays to ``arrays``."""
    if isinstance(value, np.ndarray):
        arrays.append(value)
        return ["array", len(arrays) - 1]
    if isinstance(value, pd.DataFrame):
        columns = {name: _pack_column(column, arrays) for name, column in value.items()}
        return ["frame", [["dict", columns], _pack_column(value.index.to_series(), arrays), value.index.name]]
    if isinstance(value, pd.Series):
        return ["series", _pack((value.to_frame("values"), value.name), arrays)]
    if dataclasses.is_dataclass(value):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        return ["record", [type(value).__module__, type(value).__name__, _pack(fields, arrays)]]
    if isinstance(value, Text):
        return ["text", _pack(value.recipe, arrays)]
    if isinstance(value, bytes):
        return ["bytes", _pack(np.frombuffer(value, np.uint8), arrays)]
    if isinstance(value, Path):  # as an argument only: a file counts by its contents
        return ["plain", [value.suffix, file_digest(value)]]
    if isinstance(value, BaseModel):
        return ["plain", value.model_dump(mode="json")]
    if isinstance(value, dict):
        return ["dict", {key: _pack(item, arrays) for key, item in value.items()}]
    if isinstance(value, list | tuple):
        return ["list" if isinstance(value, list) else "tuple", [_pack(item, arrays) for item in value]]
    return ["plain", value.item() if isinstance(value, np.generic) else value]


def _pack_column(column: pd.Series, arrays: list[np.ndarray]) -> Any:
    if column.dtype.kind != "O":
        return _pack(column.to_numpy(), arrays)
    codes, labels = pd.factorize(column)
    return ["labels", [list(labels), _pack(codes, arrays), column.dtype == "category"]]


def _unpack(description: Any, archive: Any) -> Any:
    kind, content = description
    if kind == "array":
        return archive[f"arr_{content}"]
    if kind == "text":
        return make(*_unpack(content, archive))
    if kind == "bytes":
        return _unpack(content, archive).tobytes()
    if kind == "dict":
        return {key: _unpack(item, archive) for key, item in content.items()}
    if kind == "frame":
        columns, index, name = content
        return pd.DataFrame(_unpack(columns, archive)).set_axis(pd.Index(_unpack(index, archive), name=name))
    if kind == "series":
        table, name = _unpack(content, archive)
        return table["values"].rename(name)
    if kind in ("list", "tuple"):
        return (list if kind == "list" else tuple)(_unpack(item, archive) for item in content)
    if kind == "labels":
        labels, codes, is_category = content
        column = pd.Series(pd.Categorical.from_codes(_unpack(codes, archive), labels))
        return column if is_category else column.astype("str")
    if kind == "record":
        module, name, fields = content
        record = module.startswith(("shrimp.", "shrimp_book.")) and getattr(import_module(module), name, None)
        if not (dataclasses.is_dataclass(record) and callable(record)):
            raise ValueError(f"{module}.{name} is not a result of this package")
        return record(**_unpack(fields, archive))
    return content
