"""A chart's form for the web book, which ``book/web/charts.js`` draws. It holds only what the chart shows."""

import json
import math

import pandas as pd

from shrimp.language import say, translated
from shrimp_book.charts import readout
from shrimp_book.charts.drawn_rows import drawn_columns, drawn_rows, placed, summarise
from shrimp_book.charts.specification import Layer, Node, Specification, column_of, records
from shrimp_book.charts.values import one_table, under_titles

_DIGITS = 6
_KEYED = ("color", "fill", "stroke", "strokeDash", "shape")


def interactive(printed: Specification, height: float) -> tuple[str, pd.DataFrame]:
    """JSON for the browser, and the values that it reads out. A chart that must stay a picture gives null.

    ``height`` is its picture's, from which the browser reserves its room.
    """
    specification = Specification(json.loads(json.dumps(printed.tree)), dict(printed.tables))
    try:
        inline = specification.tree.pop("datasets", {})
        specification.tables.update({name: pd.DataFrame(rows) for name, rows in inline.items()})
        summarise(specification)
        figure, values = _figure(specification)
        return json.dumps(figure | {"printedHeight": height}, separators=(",", ":"), allow_nan=False), values
    except Exception:
        # NotSeparable above all. An analyst's chart can take any form, and its picture still stands.
        reason = say("The values are not given, since they cannot be separated from the records behind them.")
        return "null", pd.DataFrame({say("Note"): [reason]})


def rounded(column: pd.Series) -> pd.Series:
    """Six significant digits, but never short of the units, and no decimal point in a whole number."""
    if column.dtype.kind != "f":
        return column

    def short(value: float) -> float | None:
        if pd.isna(value) or not math.isfinite(value):
            return None
        value = float(f"{value:.{_DIGITS}g}") if abs(value) < 10**_DIGITS else float(round(value))
        return int(value) if value.is_integer() and abs(value) < 1e15 else value

    return pd.Series([short(value) for value in column.tolist()], column.index, dtype=object)


def _figure(specification: Specification) -> tuple[Node, pd.DataFrame]:
    layers = specification.layers()
    legible = {column_of(one) for layer in layers for one in _legible(layer)}
    series = {column_of(one) for layer in layers for name, one in layer.channels() if _has_key(name, one)}
    cells: dict[str, dict[str, pd.Index]] = {}  # the rows that are wanted, by table and column
    readouts, values = {}, []
    for number, layer in enumerate(layers):
        assert layer.table
        rows = drawn_rows(layer, specification.tables[layer.table])
        titles = readout.titles(layer, legible)
        wanted = cells.setdefault(layer.table, {})
        for column in dict.fromkeys([*drawn_columns(layer), *titles, *sorted(series & set(rows))]):
            wanted[column] = rows.index.union(wanted.get(column, rows.index))
        if titles:
            name = layer.node.setdefault("name", f"layer{number}")
            readouts[f"{name}_marks"] = readout.for_the_tip(layer, titles, series)
            values.append((layer, under_titles(placed(layer, rows), titles)))
    tables = {
        name: pd.DataFrame(
            {column: specification.tables[name].loc[rows, column] for column, rows in wanted.items()}
        )
        for name, wanted in cells.items()
    }
    is_map = any(layer.encoding.get("x", {}).get("field") == "x_km" for layer in layers)
    # The slider finds a map's scale bar by its part.
    _mask(layers, tables, legible | ({"part"} if is_map else set()))
    _fix_colours(layers, tables)
    enlarged = specification.tree.get("usermeta", {}).get("enlarged")
    for view in specification.views():
        view.node.pop("description", None)
        view.node.pop("usermeta", None)
        view.node.get("encoding", {}).pop("tooltip", None)
        if view.node.get("data", {}).get("name") not in tables:
            view.node.pop("data", None)
    figure = {
        "spec": specification.tree,
        "tables": {name: _columns(table) for name, table in tables.items()},
        "readouts": readouts,
        "series": sorted(series),
        "isMap": is_map,
        "enlarged": enlarged,
        "words": {
            "year": translated(readout.YEAR),
            "chart": say("interactive chart"),
            "keys": say("The arrow keys step through the values."),
            "show": say("Show {name}", name="{name}"),
            "pair": say("{title}: {value}", title="{title}", value="{value}"),
            "limits": say("{value} ({lower} to {upper})", value="{value}", lower="{lower}", upper="{upper}"),
            "value": say("Value"),
        },
    }
    return figure, one_table(values)


def _legible(layer: Layer) -> list[Node]:
    """The definitions whose values can be read off the printed figure."""
    found = list(readout.chosen(layer))
    for channel, one in layer.channels():
        if "field" not in one or channel in readout.NOT_READ:
            continue
        guide = one.get("axis", one.get("legend", one.get("header", {})))
        is_unlabelled = guide is None or guide.get("labels") is False
        if one.get("type") not in readout.DISCRETE or not is_unlabelled:
            found.append(one)
    return found


def _has_key(channel: str, definition: Node) -> bool:
    is_keyed = definition.get("legend", {}) is not None and definition.get("scale", {}) is not None
    return (
        channel in _KEYED
        and definition.get("type") in readout.DISCRETE
        and "field" in definition
        and is_keyed
    )


def _mask(layers: list[Layer], tables: dict[str, pd.DataFrame], legible: set[str]) -> None:
    """A column that only tells lines apart, as a vessel's name might, gives way to its ranks."""
    named = [one for layer in layers for _, one in layer.channels() if "field" in one]
    for column in {column for table in tables.values() for column in table} - legible:
        holders = [table for table in tables.values() if column in table]
        uses = [one for one in named if column_of(one) == column]
        options = [
            given for one in uses for given in (one.get("sort"), (one.get("scale") or {}).get("domain"))
        ]
        lists = list({id(given): given for given in options if isinstance(given, list)}.values())
        names = {
            value for values in (*(table[column].dropna() for table in holders), *lists) for value in values
        }
        in_order = sorted(names, key=lambda name: (isinstance(name, str), name))
        ranks = {name: rank for rank, name in enumerate(in_order)}
        for table in holders:
            table[column] = table[column].astype(object).map(ranks)
        for test in _filters(layers, column):
            test["equal"] = ranks.get(test["equal"], -1)
        for given in lists:
            given[:] = [ranks[name] for name in given]


def _filters(layers: list[Layer], column: str) -> list[Node]:
    """Each once, though layers may share one."""
    tests = [step["filter"] for layer in layers for step in layer.transforms]
    return list({id(test): test for test in tests if "equal" in test and column_of(test) == column}.values())


def _fix_colours(layers: list[Layer], tables: dict[str, pd.DataFrame]) -> None:
    """So that none changes when a series is switched off, or the slider moves to another year."""
    for layer in layers:
        for channel, one in layer.channels():
            if channel not in _KEYED or "field" not in one or one.get("scale", {}) is None:
                continue
            holders = [table[column_of(one)] for table in tables.values() if column_of(one) in table]
            known = pd.concat(holders).dropna()
            if "domain" in one.get("scale", {}) or known.empty:
                continue
            if _has_key(channel, one):
                names = known.drop_duplicates()
                if (order := one.get("sort", "ascending")) in ("ascending", "descending"):
                    names = names.sort_values(ascending=order == "ascending")
                domain = _columns(names.to_frame("name"))["name"]
                if isinstance(order, list):
                    domain.sort(key=lambda name: order.index(name) if name in order else len(order))
                one.setdefault("scale", {})["domain"] = domain
            elif layer.facets and one.get("type") == "quantitative":
                known = known[known > 0] if one.get("scale", {}).get("type") == "log" else known
                ends = rounded(known.astype(float).agg(["min", "max"])).tolist()
                one.setdefault("scale", {})["domain"] = ends


def _columns(table: pd.DataFrame) -> dict[str, list[object]]:
    return {
        str(name): rounded(column).tolist()
        if column.dtype.kind == "f"
        else [row["value"] for row in records(column.to_frame("value"))]
        for name, column in table.items()
    }
