"""Print docs/stock-folder.md from the schemas and settings. `make docs` saves it."""

import csv
import json
import sys
from collections.abc import Iterator
from typing import Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from shrimp.advice.settings import MAX_NESTED_AVERAGES
from shrimp.frames import STRAY_GAP_YEARS
from shrimp.production.indices import MIN_INDEX_YEARS
from shrimp.schemas import Schema
from shrimp.settings import MAX_NESTING
from shrimp_book.stock.cells import (
    HEADER_SEARCH_ROWS,
    MAX_SHEET_ROWS,
    MAX_TABLE_MB,
    MAX_WORKBOOK_CELLS,
    MAX_WORKBOOK_MB,
)
from shrimp_book.stock.document_settings import Document
from shrimp_book.stock.polygons import MAX_POLYGONS_MB
from shrimp_book.stock.region import RegionSettings
from shrimp_book.stock.reports import REPORTS, SCHEMAS, rules_of
from shrimp_book.stock.schemas import INDICATOR, POLYGON_FILES
from shrimp_book.stock.settings import Settings
from shrimp_book.stock.strays import SCATTERED_GAP_YEARS
from shrimp_book.stock.text import MAX_TEXT_MB
from shrimp_book.stock.yaml_file import MAX_VALUES

INTRODUCTION = f"""\
# The stock folder

`make docs` writes this page from the code that reads the folder.

A stock folder holds `stock.yml`, tables, polygons, and optional prose. `shrimp init DIR` writes a full one, and
`shrimp check DIR` lists every problem in one. A build never writes to it.

| Report | Needs at least |
|---|---|
| `delay-difference` | A survey (`tows` or `index`), catches (`landings`, `logbooks` or `catch_history`) and growth \
(`growth`, `survey_samples` or `survey_lengths`) |
| `survey-index` | `tows` with positions, and `grid` or polygons with `depths`; or `tows` and `strata` alone |
| `spatial-production` | `tows`, and `patches` with `adjacency` or polygons |
| `catch-survey` | `catch_survey`, the tables that it is computed from, or `indices` with `catch_history` |

- **Enter at any level.** A supplied table replaces the step that would compute it.
- **Absent tables** remove their sections, and the document lists them.
- **Other files and columns** are not read. `shrimp check`, `shrimp build` and the Data chapter name each, with its
  likely meaning. A README, a licence and hidden files are passed over.
- **Your own prose** goes in `text/`, with any `references.bib` and figures. See [The two documents](documents.md).
- **Your own chapters** go in `chapters/`. See [Your own stock](../book/own_stock.md).

## File forms

| Subject | What is read |
|---|---|
| Tables | `.csv`, `.tsv` or `.txt`, with commas, semicolons, tabs or bars. `.xlsx`, with the table on one sheet |
| Encodings | UTF-8, UTF-16 with its mark, and Windows-1252 |
| Layout | A title above the header, blank rows and R's row names. Column names ignore case, spaces and brackets |
| No data | An empty cell, `NA`, `N/A`, `NaN`, `NULL`, `#N/A` or a dash |
| Numbers | A decimal point or comma, and thousands separators. If nothing else in the file settles `1,234`, \
`files.decimal` must |
| Dates | `2021-04-03`, `20210403`, `03-APR-21`, `3 avril 2021`, `April 3, 2021` and the like, with or without a time, \
whose zone is ignored. If no other date in the column settles `03/04/2021`, `files.date_order` must. \
Two-digit years are 1950 to 2049 |
| Implausible values | A longitude of the wrong sign; a catch over five times the survey's biomass; a year 100 times \
the series' upper quartile; logbooks 100 times off the official catch; a biomass over ten million tonnes, or over one \
million and 1,000 times every catch; recruits 20 times the biomass; a density 1.5 times off its catch over swept area; \
many tows with the same year, position and catch; a stratum with a quarter of the catch whose rows stop. \
These are refused, and `files.check_plausibility` overrules that |
| Suspect values | Years 200 times smaller than those beside them; a block of rows that occurs twice; a large area, \
fleet or species whose rows stop; a catch that is often blank and never zero; names that differ only in capitals. \
These are used as given and named, and those that bear on the status are cautions in the summary |
| Stray years | One or two years that lie over {STRAY_GAP_YEARS} years before or after the rest of a table or an index \
({SCATTERED_GAP_YEARS} in tables of old records), and a year with only a tow or two. A notice names the row. It is \
refused if it would leave a gap that the model cannot have, or would set an assessment year that has not come |
| Refused rows and cells | A row of units or totals, a spreadsheet's count of days for a date, \
and a formula with no stored value |
| A grid repeated by year | Each cell counts once |
| Dollar signs in prose | A price prints as typed, and `$B_0$` is maths. `\\$` is always a dollar sign |

## A column for each index

`indices` may have a row a year and a column for each index, if no column is headed `index` or `value`:

```text
year,Summer survey,Summer survey CV,Fleet CPUE,Fleet CPUE timing
2018,9100,0.15,412,mean
2019,,,388,mean
```

| Heading | Read as |
|---|---|
| An index's name with `CV`, `lower`, `upper` or `timing` | That column of [`indices`](#indices), for that index. \
The name may be left out if every index is followed by its own |
| With `SE`, `SD` or `variance` | Not read, since it may be on either scale. Give a CV |
| Catch, TAC, effort, recruits, temperature, notes and the like | Not read, unless a rate, such as `Catch per tow` |
| Any other | An index. A notice lists them, so check it |

In either layout, a blank is a year without a survey, and 0 is a survey that caught nothing. An index is left out, with
a notice, unless it has {MIN_INDEX_YEARS - 1} values above zero within the catch history and before the assessment year.
One that is named as swept-area biomass needs only one, which may be the assessment year's.

## Limits

A file over a limit is refused. Its size is checked before it is read.

| Subject | Limit |
|---|---|
| A table | {MAX_TABLE_MB:,} MB and {Schema.max_rows:,} rows, unless its section says fewer. \
{csv.field_size_limit():,} characters in a cell of a text file |
| A workbook | {MAX_WORKBOOK_MB} MB unpacked, {MAX_SHEET_ROWS:,} rows, and {MAX_WORKBOOK_CELLS:,} cells in the table. \
A cell that is only formatted, or is under no heading, is passed over |
| A header | Within the first {HEADER_SEARCH_ROWS} rows |
| Polygons | {MAX_POLYGONS_MB} MB a file. GeoJSON may be nested {MAX_NESTING} deep |
| Settings | {MAX_TEXT_MB} MB and {MAX_VALUES:,} values, counting each use of an alias, nested {MAX_NESTING} deep |
| A reference point's rule | Averages within averages, {MAX_NESTED_AVERAGES} deep |
| Prose | {MAX_TEXT_MB} MB a file |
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


def settings(fields: dict[str, FieldInfo], prefix: str, described: set[type]) -> Iterator[str]:
    for name, field in fields.items():
        types = list(inner_types(field.annotation))
        choices = [f"`{word}`" for kind in types if get_origin(kind) is Literal for word in get_args(kind)]
        if field.description:
            options = f" Choices: {', '.join(choices)}." if len(choices) > 1 else ""
            yield row(f"`{prefix}{name}`", default_of(field), field.description + options)
        for kind in types:
            if isinstance(kind, type) and issubclass(kind, BaseModel) and kind not in described:
                described.add(kind)
                named = ".NAME" if get_origin(field.annotation) is dict else ""
                yield from settings(kind.model_fields, f"{prefix}{name}{named}.", described)


def lines() -> Iterator[str]:
    yield from (INTRODUCTION, "## stock.yml\n", "An unknown key is an error.")
    common = Settings.model_fields
    sections = {"Every report": common} | {
        f"The {report} report": {
            name: field
            for name, field in rules_of(report).settings.model_fields.items()
            if name not in common
        }
        for report in REPORTS
    }
    sections["A region's stocks.yml"] = RegionSettings.model_fields
    for title, fields in sections.items():
        yield from (f"\n### {title}\n", row("Setting", "Default", "Meaning"), row("---", "---", "---"))
        yield from settings(fields, "", {Document} if fields is RegionSettings.model_fields else set())
    yield (
        "\n## Polygons\n\n`.geojson` in longitude and latitude, or `.gpkg` or `.shp` in any "
        "projection that they name.\n"
    )
    yield from (f"- `{name}`: {meaning}" for name, meaning in POLYGON_FILES.items())
    yield "\n## Tables"
    for name, schema in (SCHEMAS | {"indicators/NAME": INDICATOR}).items():
        limit = f" At most {schema.max_rows:,} rows." * (schema.max_rows < Schema.max_rows)
        yield from (
            f"\n### {name}\n\n{schema.meaning}{limit}\n",
            row("Column", "Needed", "Meaning"),
            row(*["---"] * 3),
        )
        for column in schema.columns:
            needed = ("yes" if column.required else "no") + ", blanks allowed" * column.blank_allowed
            choices = f": {', '.join(column.choices)}" if column.choices else ""
            yield row(f"`{column.name}`", needed, column.meaning + choices)


if __name__ == "__main__":
    sys.stdout.buffer.write("".join(f"{line}\n" for line in lines()).encode())
