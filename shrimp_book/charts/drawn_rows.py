"""The rows that a layer draws, so that a reader is never given the records behind a total."""

import json
import re

import numpy as np
import pandas as pd

from shrimp.language import say
from shrimp_book.cache import cached
from shrimp_book.charts.specification import Layer, Node, Specification, column_of, records

_PLAIN_MARKS = (
    "arc",
    "area",
    "bar",
    "circle",
    "line",
    "point",
    "rect",
    "rule",
    "square",
    "text",
    "tick",
    "trail",
)
_JOINED_MARKS = ("area", "line", "trail")


class NotSeparable(Exception):
    """What the chart draws cannot be had without what it does not draw."""


def summarise(specification: Specification) -> None:
    """Give each layer that totals, bins or transforms its table the result in place of the table."""
    for number, layer in enumerate(specification.layers()):
        channels = layer.channels()
        if layer.table not in specification.tables or layer.mark["type"] not in _PLAIN_MARKS:
            raise NotSeparable
        if any(name in ("href", "url") or "timeUnit" in one for name, one in channels):
            raise NotSeparable
        is_summary = any(one.get("aggregate") or one.get("bin") for _, one in channels)
        if not is_summary and all(map(_is_plain_filter, layer.transforms)):
            continue
        own_transforms = layer.node.get("transform", ())
        inherits = layer.encoding != layer.node.get("encoding") or len(layer.transforms) > len(own_transforms)
        if layer.facets or inherits or "params" in specification.tree:
            raise NotSeparable
        if _is_divided_by_tooltip(layer):
            raise NotSeparable
        layer.encoding.pop("tooltip", None)
        steps = [*layer.node.pop("transform", ()), *_as_transforms(layer)]
        layer.node["encoding"] = layer.encoding
        fields = sorted({column_of(one) for _, one in layer.channels() if "field" in one})
        rows = cached(_transformed, json.dumps([records(specification.tables[layer.table]), steps, fields]))
        specification.tables[f"summary{number}"] = pd.DataFrame(json.loads(rows), columns=fields)
        layer.node["data"] = {"name": f"summary{number}"}


def drawn_columns(layer: Layer) -> list[str]:
    """Those that its channels and filters name, apart from its tooltip."""
    channels = [one for name, one in layer.channels() if name != "tooltip"]
    named = [*channels, *(step["filter"] for step in layer.transforms)]
    columns = list(dict.fromkeys(column_of(one) for one in named if "field" in one))
    text = json.dumps([channels, layer.mark])
    in_expressions = re.findall(r"datum(?:\.|\[\\?['\"])(\w+)", text)
    in_orders = [
        column_of({"field": json.loads(name)}) for name in re.findall(r'"field": ("(?:\\.|[^"])*")', text)
    ]
    if {*in_expressions, *in_orders} - {*columns, "value", "label"}:  # the last two are an axis's own
        raise NotSeparable
    return columns


def drawn_rows(layer: Layer, table: pd.DataFrame) -> pd.DataFrame:
    """A line keeps its blank rows, which are its gaps."""
    if not set(drawn_columns(layer)) <= set(table):
        raise NotSeparable
    for test in (step["filter"] for step in layer.transforms):
        column = table[column_of(test)]
        table = table[column.notna() == test["valid"] if "valid" in test else column == test["equal"]]
    return table if layer.mark["type"] in _JOINED_MARKS else placed(layer, table)


def placed(layer: Layer, rows: pd.DataFrame) -> pd.DataFrame:
    """Those with a number for every scale."""
    scaled = [
        column_of(one)
        for name, one in layer.channels()
        if one.get("type") == "quantitative" and "field" in one and name not in ("tooltip", "order", "text")
    ]
    return rows[rows[scaled].replace([np.inf, -np.inf], np.nan).notna().all(axis=1)]


def _is_divided_by_tooltip(layer: Layer) -> bool:
    """Vega-Lite takes its totals within each value of any column that a tooltip names."""
    plain = [
        (name, one["field"]) for name, one in layer.channels() if "field" in one and not one.get("aggregate")
    ]
    unseen = {field for _, field in plain} - {field for name, field in plain if name != "tooltip"}
    return bool(unseen) and any(one.get("aggregate") for _, one in layer.channels())


def _is_plain_filter(step: Node) -> bool:
    test = step.get("filter")
    return isinstance(test, dict) and set(test) in ({"field", "equal"}, {"field", "valid"})


def _as_transforms(layer: Layer) -> list[Node]:
    """The bins and totals in the layer's encoding, which is left naming their results."""
    steps: list[Node] = []
    totals, groups = [], []
    for number, (channel, one) in enumerate(layer.channels()):
        name = f"result{number}"
        if operation := one.pop("aggregate", None):
            if not isinstance(operation, str):
                raise NotSeparable
            totals.append({"op": operation, "as": name} | ({"field": one["field"]} if "field" in one else {}))
            usual = f"{column_of(one)} ({operation})" if "field" in one else say("Number of records")
            one.update(field=name, title=one.get("title", usual))
        elif one.get("bin"):
            if channel not in ("x", "y") or f"{channel}2" in layer.encoding:
                raise NotSeparable
            bins = {"maxbins": 10} if one["bin"] is True else one["bin"]
            steps.append({"bin": bins, "field": one["field"], "as": [name, f"{name}_end"]})
            one.update(field=name, bin="binned", title=one.get("title", column_of(one)))
            layer.encoding[f"{channel}2"] = {"field": f"{name}_end"}
            groups += [name, f"{name}_end"]
        elif "field" in one:
            groups.append(one["field"])
    return [*steps, {"aggregate": totals, "groupby": groups}] if totals else steps


def _transformed(task: str) -> str:
    """By Vega itself, which gives each row back as the lines of a text mark."""
    import vl_convert

    rows, steps, fields = json.loads(task)
    values = ", ".join(f"datum[{json.dumps(name)}]" for name in fields)
    spec = {
        "data": {"values": rows},
        "transform": steps,
        "mark": {"type": "text", "text": {"expr": f"[{values}]"}},
    }
    scene = vl_convert.vegalite_to_scenegraph(spec, allowed_base_urls=[])["scenegraph"]
    return json.dumps([item["text"] for item in scene["items"][0]["items"][0]["items"]])
