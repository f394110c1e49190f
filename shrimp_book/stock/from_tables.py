"""Write settings and DataFrames as a stock folder, so that the one reader checks them."""

import json
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from shrimp.errors import InputError, Problem, choose_from
from shrimp.frames import with_index_as_columns
from shrimp.settings import MAX_NESTING
from shrimp_book.stock.reports import SCHEMAS
from shrimp_book.stock.schemas import POLYGON_FILES


def write_folder(folder: Path, settings: Mapping[str, Any], tables: Mapping[str, Any]) -> None:
    """Each table is named as its file is. ``indicators`` is a mapping of tables, and polygons are GeoJSON."""
    if not isinstance(settings, Mapping):
        raise InputError(Problem("settings", "it is not a mapping", 'give one such as {"name": "My stock"}'))
    plain = plain_values({"format": 1} | dict(settings), "settings")
    (folder / "stock.yml").write_text(yaml.safe_dump(plain, sort_keys=False, allow_unicode=True), "utf-8")
    has_commas = isinstance(plain.get("files"), dict) and plain["files"].get("decimal") == ","
    for name, table in _by_file(tables).items():
        path = folder / name
        path.parent.mkdir(exist_ok=True)
        if path.suffix == ".geojson":
            path.write_text(
                json.dumps(plain_values(getattr(table, "__geo_interface__", table), name)), "utf-8"
            )
        else:
            marks = {"sep": ";", "decimal": ","} if has_commas else {}
            with_index_as_columns(table, name).to_csv(path, index=False, lineterminator="\n", **marks)


def _by_file(tables: Mapping[str, Any]) -> dict[str, Any]:
    known = [*SCHEMAS, "indicators", *(f"{name}_geojson" for name in POLYGON_FILES)]
    if unknown := [name for name in tables if name not in known]:
        # The verbs call a table "catch", whose nearest name would be "patches".
        likely = {name: [one for one in known if one.startswith(name)] or known for name in unknown}
        problems = [
            Problem(name, "there is no such table", choose_from(name, likely[name])) for name in unknown
        ]
        raise InputError(*problems)
    files = {name: table for name, table in tables.items() if table is not None}
    indicators = files.pop("indicators", {})
    if not (
        isinstance(indicators, Mapping)
        and all(str(name).replace("-", "_").isidentifier() for name in indicators)
    ):
        cause = "it is not a mapping of plain names to tables"
        raise InputError(Problem("indicators", cause, 'give one such as {"capelin": table}'))
    return {f"indicators/{name}.csv": table for name, table in indicators.items()} | {
        name.replace("_geojson", ".geojson") if name.endswith("_geojson") else f"{name}.csv": table
        for name, table in files.items()
    }


def plain_values(value: Any, name: str, depth: int = 0) -> Any:
    """With no NumPy numbers or tuples, which a file cannot hold."""
    if depth > MAX_NESTING:
        raise InputError(Problem(name, f"it is nested over {MAX_NESTING} deep", "write it with fewer levels"))
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, Mapping):
        return {plain_values(key, name): plain_values(item, name, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain_values(item, name, depth + 1) for item in value]
    if value is None or type(value) in (str, int, float, bool, date):
        return value
    cause = f"it holds a {type(value).__name__}"
    raise InputError(Problem(name, cause, "give only text, numbers, lists and mappings"))
