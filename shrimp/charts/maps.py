"""Maps in projected kilometres. They have a coast and coordinates if ``crs`` or the strata name their plane."""

import altair as alt
import numpy as np
import pandas as pd
import shapely

from shrimp.charts.description import amount, span
from shrimp.charts.map_frame import Frame
from shrimp.charts.theme import ACCENT, INK, MAIN, MUTED, WIDTH, Chart
from shrimp.stock.projections import ProjectedPolygons

_PAGE_WIDTH, _PAGE_HEIGHT = 596, 670
_MAP_SQUARES = 600


def survey_map(
    strata: dict[str, shapely.Geometry],
    cells: dict[str, shapely.Geometry],
    knots: pd.DataFrame,
    tows: pd.DataFrame,
    prefix: str = "Stratum ",
    crs: str | None = None,
) -> Chart:
    """The strata, the knots with the ground that each stands for, and every tow."""
    outlines, cell_rings = _rings(strata, "stratum"), _rings(cells, "cell")
    places = tows[["x_km", "y_km"]].assign(part="tow")
    frame = Frame(
        pd.concat([outlines, cell_rings, places])[["x_km", "y_km"]].to_numpy(float),
        WIDTH,
        380,
        crs or _plane(strata),
    )
    names = [
        {"part": "name", "label": prefix + name} | _name_place(prefix + name, shape, strata, frame)
        for name, shape in strata.items()
        if len(strata) > 1
    ]
    layers = [
        frame.polygons("cell", stroke="#aaaaaa", strokeWidth=0.7, fill="#f4f7f9"),
        frame.polygons("stratum", stroke=INK, strokeWidth=1),
        frame.layer("tow").mark_circle(size=5, opacity=0.3, color=MAIN),
        frame.layer("knot").mark_point(shape="diamond", filled=True, size=45, opacity=1, color=ACCENT),
        frame.layer("knot")
        .mark_text(dx=5, dy=-6, align="left", fontSize=10, color=INK)
        .encode(text="label:N"),
        frame.layer("name").mark_text(fontWeight="bold", color=INK).encode(text="label:N"),
    ]
    knot_rows = knots[["x_km", "y_km"]].assign(part="knot", label=knots["knot"])
    width_km, height_km = np.ptp(
        pd.concat([outlines, cell_rings, places])[["x_km", "y_km"]].to_numpy(float), axis=0
    )
    return frame.draw(layers, [outlines, cell_rings, places, knot_rows, pd.DataFrame(names)]).properties(
        description=f"The map has {len(places):,} tows on ground that is divided into {len(cells)}, "
        f"and that measures {amount(width_km)} km from side to side and {amount(height_km)} km from top to bottom."
    )


def effort_map(strata: dict[str, shapely.Geometry], cells: pd.DataFrame, title: str) -> Chart:
    """One-minute cells at ``x_km`` and ``y_km``, coloured by ``hours``."""
    rings = _rings(strata, "stratum")
    half_height = 1.852 / 2
    half_width = half_height * np.cos(np.radians(cells["latitude"]))
    boxes = cells[["hours"]].assign(
        part="cell",
        x_km=cells["x_km"] - half_width,
        east=(cells["x_km"] + half_width).round(2),
        y_km=cells["y_km"] - half_height,
        north=(cells["y_km"] + half_height).round(2),
    )
    frame = Frame(pd.concat([rings, boxes])[["x_km", "y_km"]].to_numpy(float), WIDTH, 330, _plane(strata))
    colour = alt.Color(
        "hours:Q", scale=_colours("log", cells["hours"]), legend=_legend(title, "log", cells["hours"])
    )
    layers = [
        frame.layer("cell").mark_rect().encode(x2="east:Q", y2="north:Q", color=colour),
        frame.polygons("stratum", stroke=INK, strokeWidth=0.7),
    ]
    return frame.draw(layers, [rings, boxes]).properties(
        description=f"Over the {boxes['hours'].count():,} cells shown, {title} {span(boxes['hours'])}."
    )


def knot_maps(
    cells: dict[str, shapely.Geometry],
    values: pd.DataFrame,
    column: str,
    title: str,
    scale: str = "log",
    crs: str | None = None,
) -> Chart:
    """A map for each year, with each knot's ground coloured by ``column`` on a log, sqrt or diverging scale."""
    rings = _rings(cells, "cell", detail=150)
    rows = rings.merge(values[["year", "knot", column]].rename(columns={"knot": "name", column: "value"}))
    rows["part"] = np.where(rows["value"].isna(), "withheld", "cell")
    frame, columns = _small_frame(rings, values["year"].nunique(), crs)
    fill = alt.Fill(
        "value:Q", scale=_colours(scale, rows["value"]), legend=_legend(title, scale, rows["value"])
    )
    return _by_year(
        frame,
        columns,
        [
            frame.polygons("withheld", stroke=MUTED, strokeWidth=0.2, fill="white"),
            frame.polygons("cell", stroke=MUTED, strokeWidth=0.2).encode(fill=fill),
        ],
        [rows],
        title,
    )


def tow_maps(
    strata: dict[str, shapely.Geometry], tows: pd.DataFrame, column: str, title: str, crs: str | None = None
) -> Chart:
    """A map for each year, with tows coloured by ``column`` and empty ones as crosses."""
    rows = (
        tows[["year", "x_km", "y_km", column]].dropna().rename(columns={column: "value"}).sort_values("value")
    )
    rows["part"] = np.where(rows["value"] > 0, "tow", "empty")
    rings = _rings(strata, "stratum", detail=150)
    frame, columns = _small_frame(pd.concat([rings, rows]), rows["year"].nunique(), crs or _plane(strata))
    caught = rows.loc[rows["value"] > 0, "value"]
    colour = alt.Color("value:Q", scale=_colours("log", caught), legend=_legend(title, "log", caught))
    layers = [
        frame.polygons("stratum", stroke=MUTED, strokeWidth=0.5),
        frame.layer("empty").mark_point(shape="cross", filled=True, size=9, color=ACCENT, opacity=1),
        frame.layer("tow").mark_circle(size=14, opacity=0.9).encode(color=colour),
    ]
    return _by_year(
        frame, columns, layers, [rings.merge(rows[["year"]].drop_duplicates(), how="cross"), rows], title
    )


def cell_maps(
    cells: pd.DataFrame, years: np.ndarray, densities: np.ndarray, title: str, crs: str | None = None
) -> Chart:
    """A map for each year of ``densities`` (years by cells), averaged over squares so that the file stays small."""
    side_km = max(np.sqrt(cells["area_km2"].sum() / _MAP_SQUARES), np.sqrt(cells["area_km2"].max()))
    side_km = np.ceil(side_km / (cell_km := np.sqrt(cells["area_km2"].max())) - 1e-6) * cell_km
    origin = cells[["x_km", "y_km"]].min() - cell_km / 2
    squares = [
        ((cells[name] - origin[name]) // side_km * side_km + origin[name]).to_numpy()
        for name in ("x_km", "y_km")
    ]
    area = cells["area_km2"].to_numpy()
    means = (
        pd.DataFrame(densities.T * area[:, None], columns=pd.Index(years, name="year")).groupby(squares).sum()
    )
    means = means.div(pd.Series(area).groupby(squares).sum(), axis=0).rename_axis(["x_km", "y_km"])
    rows = means.clip(lower=means.max(axis=None) / 1e4).stack().reset_index(name="value")
    rows = rows.assign(
        part="cell",
        east=(rows["x_km"] + 1.04 * side_km).round(2),
        north=(rows["y_km"] + 1.04 * side_km).round(2),
    )
    frame, columns = _small_frame(
        pd.concat([rows, rows.assign(x_km=rows["east"], y_km=rows["north"])]), len(years), crs
    )
    colour = alt.Color(
        "value:Q", scale=_colours("log", rows["value"]), legend=_legend(title, "log", rows["value"])
    )
    return _by_year(
        frame,
        columns,
        [frame.layer("cell").mark_rect().encode(x2="east:Q", y2="north:Q", color=colour)],
        [rows],
        title,
    )


def _colours(scale: str, values: pd.Series) -> alt.Scale:
    if scale == "diverging":
        return alt.Scale(scheme="blueorange", domain=[-values.abs().max(), values.abs().max()])
    return alt.Scale(type=scale, scheme="viridis", reverse=True)  # type: ignore[arg-type]


def _legend(title: str, scale: str, values: pd.Series) -> alt.Legend:
    legend = alt.Legend(title=title, gradientLength=300, gradientThickness=9, format=",~r", titleLimit=400)
    if scale == "log" and len(values):
        steps = [1] if values.max() / values.min() > 1000 else [1, 3]
        ticks = np.outer(10.0 ** np.arange(-6, 10), steps).ravel()
        legend.values = ticks[(ticks >= values.min()) & (ticks <= values.max())].tolist()
    return legend


def _small_frame(points: pd.DataFrame, count: int, crs: str | None) -> tuple[Frame, int]:
    """The largest panels with which ``count`` of them fit a page, and the number of columns."""
    xy = points[["x_km", "y_km"]].to_numpy(float)
    frames = {
        columns: Frame(
            xy, _PAGE_WIDTH / columns - 6, max(_PAGE_HEIGHT / np.ceil(count / columns) - 22, 20), crs
        )
        for columns in range(3, 10)
    }
    columns = max(frames, key=lambda option: frames[option].width)
    return frames[columns], columns


def _by_year(
    frame: Frame, columns: int, layers: list[Chart], tables: list[pd.DataFrame], title: str
) -> Chart:
    """The last of the tables has the ``value`` that is mapped."""
    chart = frame.draw(layers, tables, tables[-1]["year"])
    chart = chart.facet(alt.Facet("year:O", title=None), columns=columns, spacing=5)
    return chart.properties(description=_described(tables[-1].dropna(subset="value"), title))


def _described(rows: pd.DataFrame, title: str) -> str:
    if rows.empty:
        return ""
    last, high = rows["year"].max(), rows.iloc[rows["value"].argmax()]
    if rows["year"].nunique() == 1:  # which may be a name, not a year
        return f"Across the map for {last}, {title} {span(rows['value'])}."
    return (
        f"Across the map for {last}, {title} {span(rows.loc[rows['year'] == last, 'value'])}. "
        f"The highest value on any map is {amount(high['value'])}, in {high['year']}."
    )


def _name_place(
    label: str, shape: shapely.Geometry, strata: dict[str, shapely.Geometry], frame: Frame
) -> dict[str, float]:
    """Above, beside or below the shape, where the name is clear of every stratum. Failing that, within it."""
    half = np.array([3.5 * len(label), 6]) / frame.pixels_per_km
    x, y = shapely.get_coordinates(shape.representative_point())[0]
    right = shape.intersection(shapely.box(x, y - half[1], frame.high[0], y + half[1])).bounds[2]
    above, below = ([shape.centroid.x, shape.bounds[i] + up * half[1]] for i, up in ((3, 1.5), (1, -1.5)))
    for place in np.array([above, [right + 1.3 * half[0], y], below]):
        room = shapely.box(*(place - half), *(place + half))
        if room.bounds[2] < frame.high[0] and not shapely.intersects(room, list(strata.values())).any():
            x, y = place
            break
    return {"x_km": x, "y_km": y}


def _plane(strata: dict[str, shapely.Geometry]) -> str | None:
    return strata.crs if isinstance(strata, ProjectedPolygons) else None


def _rings(shapes: dict[str, shapely.Geometry], part: str, detail: int = 600) -> pd.DataFrame:
    """The vertices of each shape's outer rings, thinned to about 1 / ``detail`` of the map's width."""
    rings = [pd.DataFrame({"x_km": [], "y_km": []})]
    tolerance = np.ptp(shapely.get_coordinates(list(shapes.values())), axis=0).max() / detail if shapes else 0
    for name, shape in shapes.items():
        for polygon in shapely.get_parts(shape.simplify(tolerance)):
            if polygon.area > 0:
                ring = pd.DataFrame(polygon.exterior.coords[:-1], columns=["x_km", "y_km"])
                rings.append(ring.assign(name=name, ring=len(rings), order=range(len(ring)), part=part))
    return pd.concat(rings, ignore_index=True)
