"""The map that says where in the world a stock is."""

import altair as alt
import numpy as np
import shapely

from shrimp.language import say, translated
from shrimp.survey.geometry import near_longitude, to_degrees
from shrimp.survey.projections import equal_area_plane
from shrimp_book.charts import geography
from shrimp_book.charts.map_frame import LAND, Frame, names_inside, place_titles
from shrimp_book.charts.readout import with_readout
from shrimp_book.charts.theme import ACCENT, INK, MAIN, WIDTH, Chart, unchecked

_SIZE = np.array([WIDTH, 380])
_LEAST_VIEW_KM = 300
_GLOBE_KM, _GLOBE_PIXELS = 6000, 55  # the inset's radius


def is_mappable(areas: dict[str, shapely.Geometry], tows_km: np.ndarray, crs: str) -> bool:
    ground = _ground(areas, tows_km)
    return not ground.is_empty and geography.is_on_earth(ground.envelope.buffer(1).envelope, crs)


@unchecked
def study_area(areas: dict[str, shapely.Geometry], tows_km: np.ndarray, crs: str) -> Chart | None:
    """The named areas, or with none the places towed, in their region. None if they are not on the globe."""
    if not is_mappable(areas, tows_km, crs):
        return None
    ground = _ground(areas, tows_km)
    low, high = np.reshape(ground.bounds, (2, 2))
    half_view = _SIZE / 2 * max(*(1.35 * (high - low) / _SIZE), _LEAST_VIEW_KM / _SIZE[1])
    frame = Frame((low + high) / 2 + np.array([-half_view, half_view]), _SIZE[0], _SIZE[1], crs)
    if areas:
        outlines = shapely.simplify(list(areas.values()), 0.3 / frame.pixels_per_km)
        layers = [
            frame.drawing(shape, fill=MAIN, fillOpacity=0.2, stroke=MAIN, strokeWidth=0.9)
            for shape in outlines
        ]
    else:
        pixels = np.unique((tows_km * frame.pixels_per_km / 2).round(), axis=0)
        dots = shapely.buffer(
            shapely.points(2 * pixels / frame.pixels_per_km), 1.2 / frame.pixels_per_km, quad_segs=1
        )
        layers = [frame.drawing(shapely.multipolygons(dots), fill=MAIN, strokeWidth=0)]
    names = frame.layer("name").mark_text(fontWeight="bold", color=INK).encode(text=alt.Text("label:N"))
    layers.append(with_readout(names, {"label": say("Name")} | place_titles()))
    labels = names_inside({translated(name): shape for name, shape in areas.items()}, frame)
    chart = frame.draw(layers + _inset(frame, ground, crs), [labels])
    return chart.properties(description=extent(areas, tows_km, crs))


def extent(areas: dict[str, shapely.Geometry], tows_km: np.ndarray, crs: str) -> str:
    """A sentence on the latitudes and longitudes that enclose the ground, to ten minutes of arc."""
    degrees = to_degrees(shapely.get_coordinates(_ground(areas, tows_km)), crs)
    degrees[:, 0] = near_longitude(degrees[:, 0], degrees[0, 0])
    sixths = (6 * degrees).round(4)
    (west, south), (east, north) = np.floor(sixths.min(axis=0)) / 6, np.ceil(sixths.max(axis=0)) / 6
    return say(
        "The study area lies between {south} and {north}, and between {west} and {east}.",
        south=geography.latitude_label(south),
        north=geography.latitude_label(north),
        west=geography.longitude_label(west),
        east=geography.longitude_label(east),
    )


def _ground(areas: dict[str, shapely.Geometry], tows_km: np.ndarray) -> shapely.Geometry:
    return shapely.GeometryCollection(list(areas.values())) if areas else shapely.MultiPoint(tows_km)


def _inset(frame: Frame, ground: shapely.Geometry, crs: str) -> list[Chart]:
    """A globe with a dot on the stock, in the corner that is farthest from the ground and free of the scale bar."""
    plane = equal_area_plane(*to_degrees(shapely.get_coordinates(ground.envelope.centroid), crs)[0])
    globe = shapely.Point(0, 0).buffer(_GLOBE_KM)
    land = geography.land_within(globe, plane, 0.4 * _GLOBE_KM / _GLOBE_PIXELS)
    radius_km = _GLOBE_PIXELS / frame.pixels_per_km
    (left, bottom), (right, top) = frame.low + 1.1 * radius_km, frame.high - 1.1 * radius_km
    centre = max(
        [(left, top), (right, top), (right, bottom)], key=lambda at: ground.distance(shapely.Point(at))
    )
    parts = [
        (globe, {"fill": "white", "strokeWidth": 0}),
        (land, LAND | {"fill": "#cfc8b4"}),
        (globe, {"stroke": INK, "strokeWidth": 0.8}),
        (shapely.Point(0, 0).buffer(_GLOBE_KM / 15), {"fill": ACCENT, "stroke": INK, "strokeWidth": 0.8}),
    ]
    return [
        frame.drawing(shapely.transform(shape, lambda km: km * radius_km / _GLOBE_KM + centre), **style)
        for shape, style in parts
    ]
