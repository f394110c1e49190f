"""Print docs/stock-folder.md from the schemas and settings. `make docs` saves it."""

import json
import sys
from collections.abc import Iterator
from typing import Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from shrimp.stock.schemas import INDICATOR, POLYGON_FILES, SCHEMAS
from shrimp.stock.settings.delay_difference import DelayDifferenceSettings as Settings

INTRODUCTION = """\
# The stock folder

`make docs` writes this page from the code that reads the folder.

A stock folder holds `stock.yml`, tables as CSV or `.xlsx`, polygons, and optional prose. `shrimp init DIR` writes a
full one, and `shrimp check DIR` lists every problem in one. A build never writes to it.

- **Enter at any level.** A supplied table replaces the step that would compute it. The least that a delay-difference
  assessment needs is a survey (`tows` or `index`), catches (`landings`, `logbooks` or `catch_history`) and growth
  (`growth`, `survey_samples` or `survey_lengths`).
- **Absent tables** remove their sections, and the document lists them.
- **Other files and columns** are ignored. Column names ignore case, spaces and brackets.
- **Your own prose** goes in `text/introduction.md`, `fishery.md`, `survey.md` and `uncertainty.md`, as MyST Markdown.
"""


def row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"


def default_of(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.default
    if isinstance(value, dict):
        value = {key: plain(item) for key, item in value.items()}
    return "" if value in (None, [], {}) else f"`{json.dumps(plain(value)).replace(chr(34), '')}`"


def plain(value: object) -> object:
    return value.model_dump(exclude_defaults=True) if isinstance(value, BaseModel) else value


def inner_types(annotation: object) -> Iterator[object]:
    yield annotation
    if get_origin(annotation) is not Literal:
        for part in get_args(annotation):
            yield from inner_types(part)


def settings(section: type[BaseModel], prefix: str, described: set[type]) -> Iterator[str]:
    for name, field in section.model_fields.items():
        types = list(inner_types(field.annotation))
        choices = [f"`{word}`" for kind in types if get_origin(kind) is Literal for word in get_args(kind)]
        if field.description:
            options = f" Choices: {', '.join(choices)}." if len(choices) > 1 else ""
            yield row(f"`{prefix}{name}`", default_of(field), field.description + options)
        for kind in types:
            if isinstance(kind, type) and issubclass(kind, BaseModel) and kind not in described:
                described.add(kind)
                named = ".NAME" if get_origin(field.annotation) is dict else ""
                yield from settings(kind, f"{prefix}{name}{named}.", described)


def lines() -> Iterator[str]:
    yield from (INTRODUCTION, "## stock.yml\n", "An unknown key is an error.\n")
    yield from (row("Setting", "Default", "Meaning"), row("---", "---", "---"))
    yield from settings(Settings, "", set())
    yield "\n## Polygons\n\nGeoJSON, in longitude and latitude.\n"
    yield from (f"- `{name}.geojson`: {meaning}" for name, meaning in POLYGON_FILES.items())
    yield "\n## Tables"
    for name, schema in (SCHEMAS | {"indicators/NAME": INDICATOR}).items():
        yield from (
            f"\n### {name}\n\n{schema.meaning}\n",
            row("Column", "Needed", "Meaning"),
            row(*["---"] * 3),
        )
        for column in schema.columns:
            needed = ("yes" if column.required else "no") + ", blanks allowed" * column.blank_allowed
            choices = f": {', '.join(column.choices)}" if column.choices else ""
            yield row(f"`{column.name}`", needed, column.meaning + choices)


if __name__ == "__main__":
    sys.stdout.buffer.write("".join(f"{line}\n" for line in lines()).encode())
