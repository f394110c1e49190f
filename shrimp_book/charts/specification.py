"""A chart as Vega-Lite, with its tables set aside. The printed figure and the interactive one both start here."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import altair as alt
import pandas as pd
from altair.utils.schemapi import debug_mode

Node: TypeAlias = dict[str, Any]
READ_OUT = "readout"  # the style of a mark whose tooltip the package chose
_GROUPS = ("layer", "concat", "hconcat", "vconcat")


@dataclass(frozen=True)
class Layer:
    """One mark, with what it inherits from the views that hold it."""

    node: Node
    table: str | None = None
    encoding: Node = field(default_factory=dict)
    transforms: tuple[Node, ...] = ()
    facets: tuple[Node, ...] = ()
    panel: Node | None = None
    title: str = ""
    width: float | None = None
    height: float | None = None

    @property
    def mark(self) -> Node:
        return self.node["mark"]

    def channels(self) -> list[tuple[str, Node]]:
        """Each definition in the encoding, with its channel's name. Facets come first."""
        found = [("facet", facet) for facet in self.facets]
        for name, given in self.encoding.items():
            for one in given if isinstance(given, list) else [given or {}]:
                conditions = one.get("condition", [])
                found += [(name, each) for each in (one, *([conditions] if "field" in conditions else []))]
        return found


@dataclass(frozen=True)
class Specification:
    tree: Node
    tables: dict[str, pd.DataFrame]

    def layers(self) -> list[Layer]:
        return [view for view in self.views() if "mark" in view.node]

    def views(self) -> list[Layer]:
        """The layers, and all that holds them."""
        return list(_views(Layer(self.tree)))

    def as_json(self) -> str:
        """For printing: without the package's tooltips, and the columns that nothing else names."""
        tree = json.loads(json.dumps(self.tree))
        for layer in Specification(tree, self.tables).layers():
            # Vega-Lite would put their titles in an expression, unescaped.
            if layer.mark.get("style") == READ_OUT:
                layer.node["encoding"].pop("tooltip", None)
        text = json.dumps(tree, ensure_ascii=False).replace("\\", "")
        datasets = dict(self.tree.get("datasets", {}))
        for name, table in self.tables.items():
            named = [
                column
                for column in table
                if json.dumps(column, ensure_ascii=False)[1:-1].replace("\\", "") in text
            ]
            datasets[name] = records(table[named])
        return json.dumps(tree | {"datasets": datasets})


def specify(chart: alt.TopLevelMixin) -> Specification:
    """Altair would convert and hash every column of a table again for each layer that uses it."""
    found: dict[int, tuple[str, pd.DataFrame]] = {}

    def set_aside(data: Any) -> Node:
        if type(data) is not pd.DataFrame:
            return dict(alt.to_values(data))
        return {"name": found.setdefault(id(data), (f"table{len(found)}", data))[0]}

    alt.data_transformers.register("shrimp", set_aside)
    with alt.data_transformers.enable("shrimp"), debug_mode(False):
        tree = chart.to_dict(validate=False)
    tree.pop("$schema", None)
    return Specification(tree, {name: table.reset_index(drop=True) for name, table in found.values()})


def records(table: pd.DataFrame) -> list[Node]:
    if table.columns.empty:
        return [{}] * len(table)
    return json.loads(
        table.to_json(orient="records", double_precision=15, date_format="iso", default_handler=str)
    )


def column_of(definition: Node) -> str:
    """Vega-Lite escapes the dots and brackets in a column's name."""
    return re.sub(r"\\(.)", r"\1", definition["field"])


def one_line(title: object) -> str:
    if isinstance(title, dict):
        return one_line(title.get("text"))
    return " ".join(title) if isinstance(title, list) else str(title or "").strip()


def _views(outer: Layer) -> Iterator[Layer]:
    node = outer.node
    facet = node.get("facet", {})
    sizes = {side: node[side] for side in ("width", "height") if isinstance(node.get(side), int | float)}
    is_fresh = "data" in node
    view = replace(
        outer,
        table=node["data"].get("name") if is_fresh else outer.table,
        encoding=outer.encoding | node.get("encoding", {}),
        transforms=(*(() if is_fresh else outer.transforms), *node.get("transform", ())),
        facets=(*outer.facets, *([facet] if "field" in facet else facet.values())),
        panel=outer.panel or (node if "layer" in node or "mark" in node else None),
        title=one_line(node.get("title")) or outer.title,
        **sizes,
    )
    yield view
    parts = [part for kind in _GROUPS for part in node.get(kind, ())]
    for part in [*parts, *filter(None, [node.get("spec")])]:
        yield from _views(replace(view, node=part))
