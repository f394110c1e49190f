"""Remake the bundled coastline from land-10m.json of the npm package world-atlas 2.0.2.

python docs/pack_land.py land-10m.json shrimp_book/charts/land/land.npz
"""

import json
import sys
from pathlib import Path

import numpy as np
import shapely

STEP_DEGREES = 0.004  # about the source's own step in longitude


def polygons(topology: dict) -> list[shapely.Polygon]:
    """The source is on a sphere. These are cut at 180°, so that they are valid in the plane of degrees."""
    scale, shift = (topology["transform"][name] for name in ("scale", "translate"))
    arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in topology["arcs"]]

    def inside(ring: list[int]) -> shapely.Geometry:
        points = np.vstack([arcs[index] if index >= 0 else arcs[~index][::-1] for index in ring])
        points[:, 0] = np.unwrap(points[:, 0], period=360)
        if abs(points[-1, 0] - points[0, 0]) > 180:  # Antarctica's coast goes round the pole
            points = np.vstack([points, [points[-1, 0], -90], [points[0, 0], -90]])
        if len(points) < 4:
            return shapely.Polygon()
        shape = shapely.make_valid(shapely.Polygon(points), method="structure", keep_collapsed=False)
        turns = [
            shapely.transform(shape, lambda xy, east=east: xy + np.array([east, 0]))
            for east in (-360, 0, 360)
        ]
        return shapely.union_all(shapely.intersection(turns, shapely.box(-180, -90, 180, 90)))

    found = []
    for rings in topology["objects"]["land"]["geometries"][0]["arcs"]:
        # On a sphere any ring can come first, and the others are holes in the largest.
        shore, *lakes = sorted(map(inside, rings), key=shapely.area, reverse=True)
        shape = shapely.set_precision(
            shore.difference(shapely.union_all(lakes)) if lakes else shore, STEP_DEGREES
        )
        found += [part for part in shapely.get_parts(shapely.get_parts(shape)) if part.area > 0]
    return found


if __name__ == "__main__":
    _, points, (rings, shapes) = shapely.to_ragged_array(polygons(json.loads(Path(sys.argv[1]).read_text())))
    steps = np.diff(np.round(points / STEP_DEGREES).astype(np.int32), axis=0, prepend=np.int32(0))
    np.savez_compressed(
        sys.argv[2], step_degrees=STEP_DEGREES, steps=steps.T.copy(), rings=rings, shapes=shapes
    )
