"""What a reader is told of a point, on hovering over it and in its figure's CSV file."""

from typing import Any

import altair as alt

from shrimp.language import english, say, translated
from shrimp_book.charts.specification import READ_OUT, Layer, Node, column_of, one_line

YEAR, SERIES = english("Year"), english("Series")
NOT_READ = ("tooltip", "detail", "order", "key", "description")
DISCRETE = ("nominal", "ordinal")


def with_readout(chart: alt.Chart, titles: dict[str, str]) -> alt.Chart:
    """The columns to read out, with their titles. By default they are those that the layer draws.

    A layer whose mark has ``tooltip=False`` is not read out.
    """
    chart = chart.encode(
        tooltip=[
            alt.Tooltip(field=name, type="nominal", title=translated(title)) for name, title in titles.items()
        ]
    )
    mark: Any = chart.mark
    chart.mark = mark.copy(deep=False) if isinstance(mark, alt.MarkDef) else alt.MarkDef(type=mark)
    chart.mark.style = READ_OUT
    return chart


def limits(lower: str = "lower", upper: str = "upper") -> dict[str, str]:
    return {lower: say("Lower limit"), upper: say("Upper limit")}


def chosen(layer: Layer) -> list[Node]:
    """An analyst's tooltip may name what the printed figure keeps back, such as a vessel, so it is not used."""
    if layer.mark.get("style") != READ_OUT:
        return []
    return [one for name, one in layer.channels() if name == "tooltip"]


def titles(layer: Layer, legible: set[str]) -> dict[str, str]:
    """The title of each column that is read out."""
    if layer.mark.get("tooltip") is False:
        return {}
    if own := chosen(layer):
        return {column_of(one): _title(one) for one in (*layer.facets, *own)}
    drawn = {
        channel: one
        for channel, one in layer.channels()
        if "field" in one and channel not in NOT_READ and column_of(one) in legible and one.get("scale", True)
    }
    found: dict[str, str] = {}
    for channel, one in drawn.items():
        if channel.endswith("2"):
            continue
        if f"{channel}2" in drawn:
            found[column_of(one)] = say("{quantity}, from", quantity=_title(one))
            found[column_of(drawn[f"{channel}2"])] = say("{quantity}, to", quantity=_title(one))
        elif column_of(one) not in found:
            title = _title(one)
            found[column_of(one)] = f"{title} ({column_of(one)})" if title in found.values() else title
    return found


def for_the_tip(layer: Layer, titles: dict[str, str], keyed: set[str]) -> Node:
    """What each column that is read out is for, so that one tip can set several series side by side.

    ``keyed`` are the columns that have a legend.
    """
    columns, x, y = list(titles), *(layer.encoding.get(name) or {} for name in "xy")
    is_upright = "field" in x and layer.mark["type"] != "rect" and y.get("type") not in DISCRETE
    across = column_of(x) if is_upright else None
    names = [one for one in columns if one in {"series", *keyed} or titles[one] == translated(SERIES)]
    # The value follows the columns that say which one it is.
    which = [columns.index(one) for one in (*names, across, "year") if one in titles]
    rest = columns[max(which) + 1 :] if names else []
    interval = [one for title in limits().values() for one in columns if titles[one] == title]
    return {
        "panel": layer.title,
        "titles": list(titles.items()),
        "dates": [column_of(one) for _, one in layer.channels() if one.get("type") == "temporal"],
        "across": across,
        "name": names[0] if rest else None,
        "value": rest[0] if rest else None,
        "limits": interval if len(interval) == 2 else [],
    }


def axis_title(layer: Layer, channel: str) -> str:
    """As it is read out, which may be fuller than the axis has room for."""
    one = layer.encoding.get(channel) or {}
    if "field" not in one:
        return ""
    return _title(next((own for own in chosen(layer) if own["field"] == one["field"]), one))


def _title(definition: Node) -> str:
    guide = definition.get("axis") or definition.get("legend") or {}
    usual = {"year": YEAR, "series": SERIES, "against": SERIES}.get(column_of(definition))
    given = one_line(guide.get("title") or definition.get("title"))
    return given or (translated(usual) if usual else column_of(definition))
