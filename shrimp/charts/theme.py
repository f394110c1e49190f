"""The one chart theme, and rendering to SVG without a browser or a network."""

import json
import re
from typing import Any, TypeAlias

import altair as alt
import vl_convert

from shrimp.cache import cached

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
    with alt.data_transformers.disable_max_rows():
        spec = chart.to_dict(validate=False)
    return cached(_render, json.dumps(spec | {"config": _CONFIG}))


def _render(spec: str) -> str:
    return re.sub(
        r"<(?:path|line|text|g) [^>]*>", _lighter, vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])
    )


def _lighter(element: re.Match[str]) -> str:
    """Places to a thousandth of a pixel, and no ``opacity``, for which a PDF needs a separate layer."""
    tag = re.sub(
        r'(?<= transform=")translate\([^)]*', lambda at: re.sub(r"(\.\d{3})\d+", r"\1", at[0]), element[0]
    )
    paints = [paint for paint in ("fill", "stroke") if re.search(f' {paint}="(?!none)', tag)]
    if len(paints) == 1 and not tag.startswith("<g") and "-opacity=" not in tag:
        tag = tag.replace(' opacity="', f' {paints[0]}-opacity="')
    return tag.replace(' opacity="1"', "")


def panels(charts: list[Chart], columns: int = 2) -> Chart:
    """Charts in a grid, each with its own scales and legend."""
    independent: dict[str, Any] = dict.fromkeys(
        ("color", "fill", "shape", "strokeDash", "size"), "independent"
    )
    return alt.concat(*charts, columns=columns, spacing=16).resolve_scale(**independent)
