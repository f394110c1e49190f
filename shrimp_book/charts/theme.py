"""The one chart theme."""

from typing import Any, TypeAlias

import altair as alt
from altair.utils.schemapi import debug_mode

from shrimp.language import current, numeral
from shrimp_book.charts.long_labels import make_room
from shrimp_book.charts.specification import Specification, specify
from shrimp_book.charts.svg import draw

Chart: TypeAlias = (
    alt.Chart | alt.LayerChart | alt.ConcatChart | alt.HConcatChart | alt.VConcatChart | alt.FacetChart
)
WIDTH = 560
# Okabe and Ito's palette. Series also differ in dash or shape, so that they survive grey print.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999"]
DASHES = [[1, 0], [6, 3], [2, 2], [8, 3, 2, 3], [12, 3], [1, 4], [4, 1], [4, 6]]
SHAPES = [
    "circle",
    "square",
    "triangle-up",
    "diamond",
    "cross",
    "triangle-down",
    "triangle-left",
    "triangle-right",
]
MAIN, ACCENT, INK, MUTED = COLOURS[0], COLOURS[1], "#222222", "#777777"
# For a function that makes a chart. Altair would check each part against its schema, which takes most of the time.
unchecked = debug_mode(False)

_CONFIG = {
    "font": "Liberation Sans, Arial, Helvetica, sans-serif",
    "background": "white",
    "view": {"stroke": "#cccccc"},
    "axis": {"labelFontSize": 11, "titleFontSize": 11, "titleFontWeight": "normal", "gridColor": "#eeeeee"},
    "axisX": {"grid": False},
    "legend": {
        "orient": "top",
        "labelFontSize": 11,
        "titleFontSize": 11,
        "titleFontWeight": "normal",
        "labelLimit": 260,
        "offset": 8,
    },
    "header": {"labelFontSize": 11, "labelFontWeight": "bold", "labelPadding": 3, "title": None},
    "title": {"anchor": "start", "frame": "group", "fontSize": 12},
    "range": {"category": COLOURS, "symbol": SHAPES, "ramp": {"scheme": "viridis"}},
    "mark": {"color": MAIN, "aria": False},
}


def to_svg(chart: Chart) -> str:
    return draw(themed(chart))


def themed(chart: Chart) -> Specification:
    """With the theme, and the numbers of the language being written."""
    specification = specify(chart)
    specification.tree["config"] = _CONFIG
    if not current().is_english:
        signs = {"decimal": numeral("."), "thousands": numeral(","), "percent": numeral("%")}
        locale = {"number": signs | {"grouping": [3], "currency": ["", "\u00a0$"]}}
        specification.tree["config"] = _CONFIG | {"locale": locale}
        make_room(specification)
    return specification


# Altair copies a part twice over at each level that it is nested in. These two share their parts instead.


def layered(*layers: Chart, **properties: Any) -> alt.LayerChart:
    """As ``alt.layer``, for layers with no selections. It takes its size from the first of them that has one."""
    sizes = {
        side: layer._get(side)
        for side in ("width", "height")
        for layer in reversed(layers)
        if layer._get(side, None)
    }
    chart = alt.LayerChart(**sizes | properties)
    chart.layer = [layer.copy(deep=False) for layer in layers]
    for layer in chart.layer:
        layer.width = layer.height = alt.Undefined
    return chart


@unchecked
def panels(charts: list[Chart], columns: int = 2) -> Chart:
    """Charts in a grid, each with its own scales and legend."""
    independent: dict[str, Any] = dict.fromkeys(
        ("color", "fill", "shape", "strokeDash", "size"), "independent"
    )
    # Altair must see to any selections or configuration.
    if any(chart._get(name, None) for chart in charts for name in ("params", "config")):
        return alt.concat(*charts, columns=columns, spacing=16).resolve_scale(**independent)
    grid = alt.ConcatChart(
        columns=columns, spacing=16, resolve=alt.Resolve(scale=alt.ScaleResolveMap(**independent))
    )
    grid.concat = list(charts)
    return grid
