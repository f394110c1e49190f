"""The values that a figure's layers read out, as the one table of its CSV file."""

from itertools import groupby

import pandas as pd

from shrimp.language import say, translated
from shrimp_book.charts.readout import SERIES, YEAR, axis_title
from shrimp_book.charts.specification import Layer


def under_titles(rows: pd.DataFrame, titles: dict[str, str]) -> pd.DataFrame:
    repeated = pd.Series(list(titles.values())).duplicated()
    headings = [
        f"{title} ({name})" if again else title
        for (name, title), again in zip(titles.items(), repeated, strict=True)
    ]
    return rows[list(titles)].set_axis(headings, axis="columns")


def one_table(values: list[tuple[Layer, pd.DataFrame]]) -> pd.DataFrame:
    """Each row names its panel, if there are several."""
    drawn = [(layer, rows) for layer, rows in values if len(rows)]
    if not drawn:
        return pd.DataFrame({say("Note"): [say("No values")]})
    panels = [list(run) for _, run in groupby(drawn, lambda one: id(one[0].panel))]
    tables = [_merged([rows for _, rows in panel]) for panel in panels]
    names = _names([panel[0][0] for panel in panels], tables)
    table = pd.concat(tables, keys=names)
    of_rows = table.index.get_level_values(0).tolist()
    if len(panels) > 1 and not any(column.astype(str).tolist() == of_rows for _, column in table.items()):
        table.insert(0, say("Panel"), of_rows, allow_duplicates=True)
    return table.reset_index(drop=True)


def _merged(parts: list[pd.DataFrame]) -> pd.DataFrame:
    """A row for each series and year where that loses nothing, so that a blank means that there is no value."""
    parts = [rows for number, rows in enumerate(parts) if not any(map(rows.equals, parts[:number]))]
    table = pd.concat(parts, ignore_index=True)
    keys = [key for key in (translated(SERIES), say("Indicator"), translated(YEAR)) if key in table]
    if len(parts) == 1 or translated(YEAR) not in keys:
        return table
    groups = table.groupby(keys, dropna=False, sort=False)
    if (groups.count() > 1).any(axis=None):
        return table.sort_values(keys, kind="stable") if len(keys) == 1 else table
    table = groups.first().reset_index()
    series = table.groupby(keys[:-1], dropna=False, sort=False).ngroup() if keys[:-1] else 0
    order = pd.DataFrame({"series": series, "year": table[keys[-1]]}).sort_values(["series", "year"])
    return table.loc[order.index]


def _names(panels: list[Layer], tables: list[pd.DataFrame]) -> list[str]:
    """Each one's title, or what all its rows are of. Its axes, and then a number, are added until they differ."""
    titles = [panel.title or _shared_name(table) for panel, table in zip(panels, tables, strict=True)]
    for channels in ("", "y", "yx"):
        parts = [
            [title, *(axis_title(panel, channel) for channel in channels)]
            for title, panel in zip(titles, panels, strict=True)
        ]
        names = [", ".join(dict.fromkeys(filter(None, part))) for part in parts]
        if all(names) and len(set(names)) == len(names):
            return names
    return [f"{number} {name}".strip() for number, name in enumerate(names, 1)]


def _shared_name(table: pd.DataFrame) -> str:
    columns = (table[heading].dropna().unique() for heading in (say("Model"), say("Map")) if heading in table)
    return next((str(names[0]) for names in columns if len(names) == 1), "")
