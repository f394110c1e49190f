"""What every map has: equal scales, a scale bar and, where its plane is known, the coast and coordinates."""

import copy
import json
from typing import Any

import altair as alt
import numpy as np
import pandas as pd
import shapely

from shrimp.language import say
from shrimp_book.charts import geography
from shrimp_book.charts.theme import INK, Chart, layered

LAND = {"fill": "#e6e1d3", "stroke": "#a39d8c", "strokeWidth": 0.4}
PATH_SIZE = 4  # a symbol of this size is drawn at the scale of its path
_THUMBNAIL_PIXELS = 250
_ENLARGED_STEPS = 1000
_ENLARGED_PIXELS = 290  # at the least, which is on a phone


class Frame:
    """The extent of a map and its size in pixels. Layers share one table and pick their rows by ``part``."""

    def __init__(self, points_km: np.ndarray, max_width: float, max_height: float, crs: str | None) -> None:
        margin = np.ptp(points_km, axis=0).max() * 0.05 + 1e-3
        self.low, self.high = points_km.min(axis=0) - [margin, 2.6 * margin], points_km.max(axis=0) + margin
        self.span = self.high - self.low
        self.pixels_per_km = min(np.array([max_width, max_height]) / self.span)
        self.width, self.height = self.span * self.pixels_per_km
        self.view = shapely.box(*self.low, *self.high)
        self.crs = crs

    def layer(self, part: str) -> alt.Chart:
        x, y = (alt.Scale(domain=[self.low[i], self.high[i]], nice=False, zero=False) for i in (0, 1))
        chart = alt.Chart(transform=[alt.FilterTransform(alt.FieldEqualPredicate(field="part", equal=part))])
        return chart.encode(alt.X("x_km:Q", scale=x), alt.Y("y_km:Q", scale=y))

    def polygons(self, part: str, **style: Any) -> Chart:
        rings = self.layer(part).mark_line(interpolate="linear-closed", tooltip=False, **style)
        return rings.encode(detail=alt.Detail("ring:N"), order=alt.Order("order:Q"))

    def drawing(self, shape_km: shapely.Geometry, **style: Any) -> Chart:
        """A shape as one path in pixels, which is far lighter than a row of data for each vertex."""
        shape = self.path(shape_km)
        return self.layer("corner").mark_point(shape=shape, size=PATH_SIZE, opacity=1, tooltip=False, **style)

    def path(self, shape_km: shapely.Geometry) -> str:
        """For a symbol of ``PATH_SIZE`` at the map's lower left corner."""
        decimals = 2 if self._is_small else 1  # the web book enlarges a small map
        paths = []
        for part in shapely.get_parts(shapely.orient_polygons(shape_km)):
            for line in shapely.get_rings(part) if part.area else [part]:
                pixels = (shapely.get_coordinates(line) - self.low) * self.pixels_per_km * [1, -1]
                points = [f"{x:g},{y:g}" for x, y in pixels.round(decimals).tolist()]
                paths.append("M" + "L".join(points) if points else "")
        return "".join(paths) or "M0,0"

    def fine_coast(self) -> str | None:
        """The land's path, for when the web book enlarges a small map."""
        if self.crs is None or not geography.is_on_earth(self.view, self.crs):
            return None
        return self.path(geography.land_within(self.view, self.crs, self.span.max() / _ENLARGED_STEPS))

    def enlarged(self) -> "Frame":
        """For placing names on the web book's large map."""
        frame = copy.copy(self)
        frame.pixels_per_km = _ENLARGED_PIXELS / self.span.max()
        return frame

    @property
    def _is_small(self) -> bool:
        return bool(max(self.width, self.height) < _THUMBNAIL_PIXELS)

    def draw(self, layers: list[Chart], tables: list[pd.DataFrame], years: pd.Series | None = None) -> Chart:
        """The layers over the land. With ``years``, the table suits a panel for each."""
        corner = pd.DataFrame([{"part": "corner", "x_km": self.low[0], "y_km": self.low[1]}])
        bar, bar_layers = self._scale_bar()
        if years is not None:
            corner = corner.merge(years.drop_duplicates().to_frame("year"), how="cross")
            bar = bar.assign(year=years.min())
        backdrop, (x_axis, y_axis) = self._backdrop()
        layers = backdrop + layers + bar_layers
        for layer in layers:
            layer.encoding.x["axis"], layer.encoding.y["axis"] = x_axis, y_axis
        data = pd.concat([*tables, corner, bar], ignore_index=True).round({"x_km": 2, "y_km": 2})
        return layered(*layers, data=data, width=self.width, height=self.height)

    def _backdrop(self) -> tuple[list[Chart], list[alt.Axis | None]]:
        if self.crs is None or not geography.is_on_earth(self.view, self.crs):
            return [], [None, None]
        is_small = self._is_small
        land = geography.land_within(self.view, self.crs, (0.7 if is_small else 0.4) / self.pixels_per_km)
        grid = geography.graticule(self.view, self.crs, max(self.width / 55, 1.5), max(self.height / 40, 2))
        layers = [self.drawing(land, style="coast", **LAND)]
        if not is_small:
            layers.append(self.drawing(grid.lines, stroke="#cfd6dc", strokeWidth=0.5))
        return layers, [_axis(labels, 8 if is_small else 10) for labels in (grid.bottom_km, grid.left_km)]

    def _scale_bar(self) -> tuple[pd.DataFrame, list[Chart]]:
        options = 10 ** np.floor(np.log10(self.span[0] / 3)) * np.array([1, 2, 5])
        length = options[options <= self.span[0] / 3][-1]
        x, y = self.low + self.span * [0.05, 0.06]
        words = say("{length:g} km", length=length)
        row = {"part": "bar", "x_km": x + length, "start": x, "y_km": y, "label": words}
        bar = self.layer("bar")
        rule = bar.mark_rule(color=INK, strokeWidth=2, tooltip=False).encode(x2=alt.X2("start:Q"))
        label = bar.mark_text(align="left", dx=4, fontSize=9, color=INK, tooltip=False)
        return pd.DataFrame([row]), [rule, label.encode(text=alt.Text("label:N"))]


def names_inside(areas: dict[str, shapely.Geometry], frame: Frame) -> pd.DataFrame:
    """A name inside each area, largest first, unless it would run into one already placed."""
    rows, taken = [], shapely.Polygon()
    for name in sorted(areas if len(areas) > 1 else [], key=lambda name: -areas[name].area):
        x, y = shapely.get_coordinates(areas[name].representative_point())[0]
        half_width, half_height = np.array([3.5 * len(name) + 1, 6]) / frame.pixels_per_km
        room = shapely.box(x - half_width, y - half_height, x + half_width, y + half_height)
        if not room.intersects(taken):
            taken = taken.union(room)
            rows.append({"part": "name", "x_km": x, "y_km": y, "label": name})
    return pd.DataFrame(rows)


def place_titles() -> dict[str, str]:
    return {"x_km": say("East (km)"), "y_km": say("North (km)")}


def _axis(labels: dict[float, str], font_size: int) -> alt.Axis:
    return alt.Axis(
        values=list(labels),
        labelExpr=f"{json.dumps(list(labels.values()))}[indexof({list(labels)}, datum.value)]",
        labelFontSize=font_size,
        labelFlush=False,
        labelOverlap="greedy",
        labelSeparation=3,
        tickSize=3,
        title=None,
        grid=False,
        domain=False,
    )
