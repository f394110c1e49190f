"""Polygons from GeoJSON, a GeoPackage or a shapefile, and the projection from degrees to kilometres."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely
from shapely.geometry import shape

from shrimp.errors import InputError, Problem
from shrimp.settings import MAX_NESTING
from shrimp.survey.geometry import _STEP_M, WHOLE_AREA, near_longitude
from shrimp_book.stock.text import read_text, require_readable, require_size

POLYGON_SUFFIXES = (".geojson", ".gpkg", ".shp")
MAX_POLYGONS_MB = 200
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SIGNATURES = {".gpkg": b"SQLite format 3", ".shp": b"\x00\x00\x27\x0a"}
Features = list[tuple[shapely.Geometry | None, dict[str, Any]]]


def polygon_parts(path: Path) -> list[Path]:
    """The files that hold these polygons: a shapefile has several."""
    if path.suffix.lower() != ".shp":
        return [path]
    namesakes = sorted(path.parent.glob(f"{path.stem}.*"))
    return [part for part in namesakes if part.suffix.lower() in _SHAPEFILE_PARTS]


def require_polygons_size(path: Path) -> None:
    for part in polygon_parts(path):
        require_readable(part)
        require_size(part, part.stat().st_size, MAX_POLYGONS_MB)


def read_polygons(path: Path, by_stratum: bool) -> dict[str, shapely.Geometry]:
    """Polygons in degrees, by stratum. Features that share a stratum are joined.

    Longitudes run on past 180° where the ground does. An edge takes the shorter way round the globe.
    """

    def fault(cause: str, remedy: str) -> InputError:
        return InputError(Problem(path.name, cause, remedy))

    features = _geojson_features(path) if path.suffix.lower() == ".geojson" else _gis_features(path)
    if not features:
        raise fault("it has no features", "add the polygons, or delete the file")
    parts: dict[str, list[shapely.Geometry]] = {}
    centre = None
    for number, (geometry, properties) in enumerate(features, start=1):
        stratum = next((value for key, value in properties.items() if str(key).lower() == "stratum"), None)
        if geometry is None or not geometry.area > 0:
            raise fault(f"feature {number} encloses no area", "make it a polygon")
        if not (np.abs(geometry.bounds) <= [360, 90, 360, 90]).all():
            raise fault(f"feature {number} is not in degrees", "export it as longitude and latitude (WGS 84)")
        if centre is None:
            centre = geometry.bounds[0]
        geometry = _around(geometry, centre)
        if not (geometry.area > 0 and geometry.bounds[2] - geometry.bounds[0] < 180):
            remedy = "export it as longitude and latitude (WGS 84), and leave out the pole"
            raise fault(f"feature {number} reaches half way round the globe", remedy)
        if by_stratum and str(stratum).strip() in ("None", "nan", ""):
            raise fault(f"feature {number} has no 'stratum' property", "name each polygon's stratum")
        name = str(stratum).strip().removesuffix(".0") if by_stratum else WHOLE_AREA
        valid = shapely.make_valid(geometry, method="structure", keep_collapsed=False)
        parts.setdefault(name, []).append(valid)
    return {name: shapely.union_all(pieces) for name, pieces in parts.items()}


def _around(geometry: shapely.Geometry, centre: float) -> shapely.Geometry:
    return shapely.transform(geometry, lambda x, y: (near_longitude(x, centre), y), interleaved=False)


def _geojson_features(path: Path) -> Features:
    text = read_text(path, MAX_POLYGONS_MB)
    remedy = "export it again from your GIS"
    if _nesting(text) > MAX_NESTING:
        raise InputError(Problem(path.name, f"its brackets are nested over {MAX_NESTING} deep", remedy))
    try:
        content = json.loads(text)
    except ValueError as error:
        cause = (
            "it is not valid GeoJSON, because it is cut short or a bracket, comma or quote is out of place"
        )
        raise InputError(Problem(path.name, cause, remedy, getattr(error, "lineno", None))) from None
    listed = content.get("features", [content]) if isinstance(content, dict) else None
    if not isinstance(listed, list):
        raise InputError(Problem(path.name, "it is not valid GeoJSON, because it lists no features", remedy))
    features: Features = []
    for number, feature in enumerate(listed, start=1):
        try:
            with np.errstate(invalid="ignore"):
                features.append(
                    (shape(feature.get("geometry", feature)), dict(feature.get("properties") or {}))
                )
        except (
            ValueError,
            LookupError,
            TypeError,
            AttributeError,
            OverflowError,
            shapely.errors.ShapelyError,
        ):
            cause = f"it is not valid GeoJSON, because feature {number} has no geometry with a type and coordinates"
            remedy = f"give each ring at least four pairs of longitude and latitude, or {remedy}"
            raise InputError(Problem(path.name, cause, remedy)) from None
    return features


def _nesting(text: str) -> int:
    """Counted before the text is parsed, since json and shapely both recurse."""
    unquoted = np.frombuffer(re.sub(r'"(?:[^"\\]++|\\.)*+"?', "", text).encode(), np.uint8)
    brackets = unquoted[np.isin(unquoted, list(b"[]{}"))]
    return int(np.where(np.isin(brackets, list(b"[{")), 1, -1).cumsum().max(initial=0))


def _gis_features(path: Path) -> Features:
    import pyogrio.raw
    from pyogrio.errors import DataLayerError, DataSourceError

    require_polygons_size(path)
    try:
        with path.open("rb") as file:  # GDAL goes by content, and some of its formats fetch from the network
            if not file.read(16).startswith(_SIGNATURES[path.suffix.lower()]):
                raise DataSourceError
        layers = [name for name, kind in pyogrio.list_layers(path) if kind]
        layers = [name for name in layers if name.lower() == path.stem.lower()] or layers
        if len(layers) != 1:
            cause = f"it has {len(layers)} layers, and none is named '{path.stem}'"
            raise InputError(Problem(path.name, cause, "give that name to the layer with the polygons"))
        layer, _, outlines, fields = pyogrio.raw.read(path, layer=layers[0], force_2d=True)
    except (DataSourceError, DataLayerError, UnicodeError):
        remedy = "export it again, and keep a shapefile's .shx, .dbf and .prj beside it"
        cause = f"it cannot be read as a {path.suffix} file, so it is damaged, incomplete or of another kind"
        raise InputError(Problem(path.name, cause, remedy)) from None
    geometries = _in_degrees(shapely.from_wkb(outlines, on_invalid="ignore"), layer["crs"], path)
    return [
        (geometry, {name: values[row] for name, values in zip(layer["fields"], fields, strict=True)})
        for row, geometry in enumerate(geometries)
    ]


def _in_degrees(geometries: np.ndarray, code: str | None, path: Path) -> np.ndarray:
    """Edges are straight in the file's own coordinates. A file that names none must be in degrees already."""
    remedy = "set its projection in your GIS, or export it as longitude and latitude (WGS 84)"
    try:
        crs = pyproj.CRS(code) if code else None
        # A GeoPackage with no projection names an "undefined" one.
        if crs is None or not (crs.is_projected or crs.is_geographic):
            if (np.abs(shapely.get_coordinates(geometries)) > [360, 90]).any():
                raise InputError(Problem(path.name, "it names no projection, and is not in degrees", remedy))
            return geometries
        transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(Problem(path.name, "its projection is not one that is known", remedy)) from None
    if crs.is_projected:
        geometries = shapely.segmentize(geometries, _STEP_M / crs.axis_info[0].unit_conversion_factor)
    return shapely.transform(geometries, transformer.transform, interleaved=False)
