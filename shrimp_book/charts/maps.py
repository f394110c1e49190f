"""Maps in projected kilometres. They have a coast and coordinates if ``crs`` or the strata name their plane."""

from typing import Any

import altair as alt
import numpy as np
import pandas as pd
import shapely

from shrimp.language import english, say, translated
from shrimp.survey.projections import ProjectedPolygons
from shrimp_book.charts.description import amount, quantity, span
from shrimp_book.charts.map_frame import PATH_SIZE, Frame, names_inside, place_titles
from shrimp_book.charts.readout import with_readout
from shrimp_book.charts.theme import ACCENT, INK, MAIN, MUTED, WIDTH, Chart, unchecked

_PAGE_WIDTH, _PAGE_HEIGHT = 596, 670
_MAP_SQUARES = 600
_SMALL_MAP_DETAIL = 300
_MOST_NAMED_OUTSIDE = 6
_STRATUM, _AREA = english("Stratum"), english("Area")


@unchecked
def survey_map(
    strata: dict[str, shapely.Geometry],
    cells: dict[str, shapely.Geometry],
    knots: pd.DataFrame,
    tows: pd.DataFrame,
    prefix: str = f"{_STRATUM} ",
    crs: str | None = None,
) -> Chart:
    """The strata, the knots with the ground that each stands for, and every tow."""
    outlines, cell_rings = _rings(strata, "stratum"), _rings(cells, "cell")
    places = tows[["x_km", "y_km"]].assign(part="tow")
    points_km = pd.concat([outlines, cell_rings, places])[["x_km", "y_km"]].to_numpy(float)
    frame = Frame(points_km, WIDTH, 380, crs or _plane(strata))
    if word := prefix.strip():
        prefix = prefix.replace(word, translated(word))
    labelled = {prefix + translated(name): shape for name, shape in strata.items()}
    names = [
        {"part": "name", "label": label} | _name_place(label, shape, strata, frame)
        for label, shape in labelled.items()
        if len(strata) > 1
    ]
    layers = [
        frame.polygons("cell", stroke="#aaaaaa", strokeWidth=0.7, fill="#f4f7f9"),
        frame.polygons("stratum", stroke=INK, strokeWidth=1),
        with_readout(frame.layer("tow").mark_circle(size=5, opacity=0.3, color=MAIN), place_titles()),
        with_readout(
            frame.layer("knot").mark_point(shape="diamond", filled=True, size=45, opacity=1, color=ACCENT),
            {"label": say("Name")} | place_titles(),
        ),
        frame.layer("knot")
        .mark_text(dx=5, dy=-6, align="left", fontSize=10, color=INK, tooltip=False)
        .encode(text=alt.Text("label:N")),
        frame.layer("name")
        .mark_text(fontWeight="bold", color=INK, tooltip=False)
        .encode(text=alt.Text("label:N")),
    ]
    knot_rows = knots[["x_km", "y_km"]].assign(part="knot", label=knots["knot"])
    width_km, height_km = np.ptp(points_km, axis=0)
    return frame.draw(layers, [outlines, cell_rings, places, knot_rows, pd.DataFrame(names)]).properties(
        description=say(
            "The map has {tows:,} tows on ground that is divided into {parts}, "
            "and that measures {width} km from side to side and {height} km from top to bottom.",
            tows=len(places),
            parts=len(cells),
            width=amount(width_km),
            height=amount(height_km),
        )
    )


@unchecked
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
    squares = _squares(frame, _log_colour(boxes, "hours", title), {"hours": title})
    layers = [squares, frame.polygons("stratum", stroke=INK, strokeWidth=0.7)]
    return frame.draw(layers, [rings, boxes]).properties(
        description=say(
            "Over the {cells:,} cells shown, {span}.",
            cells=boxes["hours"].count(),
            span=span(quantity(title), boxes["hours"]),
        )
    )


@unchecked
def knot_maps(
    cells: dict[str, shapely.Geometry],
    values: pd.DataFrame,
    column: str,
    title: str,
    scale: str = "log",
    crs: str | None = None,
    strata: dict[str, shapely.Geometry] | None = None,
    noun: str = _AREA,
) -> Chart:
    """A map for each year, with each knot's ground coloured by ``column`` on a log, sqrt or diverging scale.

    ``values`` may mark those that are ``withheld``, and give each knot's ``stratum``. The web book's large map names
    the ``strata``, or else the cells, and its tips call a cell by the ``noun``.
    """
    outlines = _thinned(cells, _SMALL_MAP_DETAIL)
    frame, columns = _small_frame(_rings(outlines, "cell"), values["year"].nunique(), crs)
    rows = values[values["knot"].isin(list(cells))].reindex(
        columns=["year", "knot", "stratum", "withheld", column]
    )
    is_withheld = rows.pop("withheld").eq(True)
    rows["value"] = rows.pop(column).mask(is_withheld)
    rows = rows.assign(
        part=np.where(rows["value"].isna(), "blank", "cell"), x_km=frame.low[0], y_km=frame.low[1]
    )
    rows["note"] = np.where(is_withheld, say("withheld"), "")
    place = {"knot": noun} | ({"stratum": _STRATUM} if "stratum" in values else {})
    paths = alt.Scale(domain=list(outlines), range=[frame.path(shape) for shape in outlines.values()])
    shape = alt.Shape("knot:N", scale=paths, legend=None)
    fill = alt.Fill(
        "value:Q", scale=_colours(scale, rows["value"]), legend=_legend(title, scale, rows["value"])
    )
    style: dict[str, Any] = {"size": PATH_SIZE, "opacity": 1, "stroke": MUTED, "strokeWidth": 0.2}
    blank = frame.layer("blank").mark_point(fill="white", **style).encode(shape)
    known = frame.layer("cell").mark_point(**style).encode(shape, fill)
    layers: list[Chart] = [
        with_readout(blank, place | {"note": title}),
        with_readout(known, place | {"value": title}),
    ]
    areas = (
        _named_strata(strata, frame)
        if strata
        else {"names": names_inside(outlines, frame.enlarged()).to_dict("records")}
    )
    return _by_year(frame, columns, layers, rows, title, areas)


@unchecked
def tow_maps(
    strata: dict[str, shapely.Geometry], tows: pd.DataFrame, column: str, title: str, crs: str | None = None
) -> Chart:
    """A map for each year, with tows coloured by ``column`` and empty ones as crosses."""
    place = ({"stratum": _STRATUM} if "stratum" in tows else {}) | place_titles()
    rows = tows[["year", *place, column]].dropna(subset=["year", "x_km", "y_km", column])
    rows = rows.rename(columns={column: "value"}).sort_values("value")
    rows["part"] = np.where(rows["value"] > 0, "tow", "empty")
    outlines = _thinned(strata, _SMALL_MAP_DETAIL)
    rings = _rings(outlines, "stratum")
    frame, columns = _small_frame(pd.concat([rings, rows]), rows["year"].nunique(), crs or _plane(strata))
    colour = _log_colour(rows[rows["value"] > 0], "value", title)
    crosses = frame.layer("empty").mark_point(shape="cross", filled=True, size=9, color=ACCENT, opacity=1)
    dots = frame.layer("tow").mark_circle(size=14, opacity=0.9).encode(color=colour)
    layers = [frame.drawing(shape, stroke=MUTED, strokeWidth=0.5) for shape in outlines.values()]
    layers += [with_readout(marks, place | {"value": title}) for marks in (crosses, dots)]
    return _by_year(frame, columns, layers, rows, title, _named_strata(strata, frame))


@unchecked
def cell_maps(
    cells: pd.DataFrame,
    years: np.ndarray,
    densities: np.ndarray,
    title: str,
    crs: str | None = None,
    strata: dict[str, shapely.Geometry] | None = None,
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
    corners = pd.concat([rows, rows.assign(x_km=rows["east"], y_km=rows["north"])])
    frame, columns = _small_frame(corners, len(years), crs)
    place = {}
    if "stratum" in cells:  # that which holds most of the square
        shares = pd.Series(area).groupby([*squares, cells["stratum"].to_numpy()]).sum().sort_values()
        main = shares.index.to_frame(index=False, name=["x_km", "y_km", "stratum"]).drop_duplicates(
            ["x_km", "y_km"], keep="last"
        )
        rows, place = rows.merge(main, how="left"), {"stratum": _STRATUM}
    layer = _squares(frame, _log_colour(rows, "value", title), place | {"value": title})
    return _by_year(frame, columns, [layer], rows, title, _named_strata(strata or {}, frame))


def _squares(frame: Frame, colour: alt.Color, titles: dict[str, str]) -> Chart:
    squares = frame.layer("cell").mark_rect().encode(x2=alt.X2("east:Q"), y2=alt.Y2("north:Q"), color=colour)
    return with_readout(squares, place_titles() | titles)


def _log_colour(rows: pd.DataFrame, column: str, title: str) -> alt.Color:
    values = rows[column]
    return alt.Color(f"{column}:Q", scale=_colours("log", values), legend=_legend(title, "log", values))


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
    frame: Frame, columns: int, layers: list[Chart], rows: pd.DataFrame, title: str, areas: dict[str, Any]
) -> Chart:
    """``rows`` has the ``value`` that is mapped. Only the web book's large map has room for the ``areas``."""
    one = frame.draw(layers, [rows], rows["year"])
    title_of_each = say("Year") if rows["year"].dtype.kind in "iuf" else say("Map")  # a map may have a name
    data, one.data = one.data, alt.Undefined
    chart = alt.FacetChart(
        data,
        alt.LayerChart(),
        alt.Facet("year:O", title=title_of_each, header=alt.Header(title=None)),
        columns=columns,
        spacing=5,
        description=_described(rows.dropna(subset="value"), title),
        usermeta={"enlarged": {"coast": frame.fine_coast(), **areas}},
    )
    chart.spec = one  # given afterwards, so that Altair does not copy it
    return chart


def _described(rows: pd.DataFrame, title: str) -> str:
    if rows.empty:
        return ""
    last, high = rows["year"].max(), rows.iloc[rows["value"].argmax()]  # the year may be a name
    values = span(quantity(title), rows.loc[rows["year"] == last, "value"])
    across = say("Across the map for {year}, {span}.", year=last, span=values)
    if rows["year"].nunique() == 1:
        return across
    highest = say(
        "The highest value on any map is {value}, in {year}.", value=amount(high["value"]), year=high["year"]
    )
    return f"{across} {highest}"


def _named_strata(strata: dict[str, shapely.Geometry], frame: Frame) -> dict[str, Any]:
    if len(strata) < 2:
        return {}
    outlines = {translated(name): shape for name, shape in _thinned(strata, _SMALL_MAP_DETAIL).items()}
    if len(strata) > _MOST_NAMED_OUTSIDE:
        names = names_inside(outlines, frame.enlarged()).to_dict("records")
    else:
        names = []
        for name, shape in outlines.items():
            label = name if name[:1].isalpha() else say("Stratum {name}", name=name)
            names.append({"label": label} | _name_place(label, shape, outlines, frame.enlarged()))
    within = (shapely.clip_by_rect(shape.boundary, *frame.view.bounds) for shape in outlines.values())
    in_view = [name for name in names if shapely.contains_xy(frame.view, name["x_km"], name["y_km"])]
    return {"names": in_view, "outline": "".join(map(frame.path, within))}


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


def _thinned(shapes: dict[str, shapely.Geometry], detail: int) -> dict[str, shapely.Geometry]:
    """Without the bends that are under 1 / ``detail`` of the map's width."""
    tolerance = np.ptp(shapely.get_coordinates(list(shapes.values())), axis=0).max() / detail if shapes else 0
    return {name: shape.simplify(tolerance) for name, shape in shapes.items()}


def _rings(shapes: dict[str, shapely.Geometry], part: str) -> pd.DataFrame:
    """The vertices of each shape's outer rings."""
    rings = [pd.DataFrame({"x_km": [], "y_km": []})]
    for name, shape in _thinned(shapes, 600).items():
        for polygon in shapely.get_parts(shape):
            if polygon.area > 0:
                ring = pd.DataFrame(polygon.exterior.coords[:-1], columns=["x_km", "y_km"])
                rings.append(ring.assign(name=name, ring=len(rings), order=range(len(ring)), part=part))
    return pd.concat(rings, ignore_index=True)
