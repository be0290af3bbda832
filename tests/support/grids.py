"""Grids in every projection, and their true cell areas worked out without emisbase."""

import numpy as np
import pyproj
import shapely

SPHERE = pyproj.Geod(a=6370000, f=0)
LAMBERT = {"projection": "lambert", "standard_parallels": [37, 43], "origin": {"lon": -3, "lat": 40}}


def projected(name, lon, lat, parallels, x0, y0, step):
    """The project file's keys for a projected grid of 6 x 6 cells."""
    keys = {"projection": name, "origin": {"lon": lon, "lat": lat}, "standard_parallels": parallels}
    return keys | {"x0": x0, "y0": y0, "dx": step, "dy": step, "nx": 6, "ny": 6}


GRIDS = {
    "lambert": (
        projected("lambert", -3, 40, [37, 43], -3e5, -3e5, 1e5),
        "+proj=lcc +lat_1=37 +lat_2=43 +lat_0=40 +lon_0=-3",
    ),
    "south": (
        projected("lambert", 140, -30, [-40, -15], -3e5, -3e5, 1e5),
        "+proj=lcc +lat_1=-40 +lat_2=-15 +lat_0=-30 +lon_0=140",
    ),
    "mercator over the date line": (
        projected("mercator", 180, 0, [20], -3e5, 7e6, 1e5),
        "+proj=merc +lat_ts=20 +lon_0=180",
    ),
    "holding the pole": (
        projected("polar", -45, 90, [60], -2.5e5, -3.3e5, 1e5),
        "+proj=stere +lat_0=90 +lat_ts=60 +lon_0=-45",
    ),
    "rotated": (projected("rotated", 10, 51, None, -3, -3, 1), "+proj=ob_tran +o_proj=longlat +o_lat_p=39 +lon_0=10"),
    "latlon over the date line": (projected("latlon", 0, 0, None, 177, 60, 1) | {"origin": None}, "+proj=longlat"),
}


def true_cell_areas(grid, proj, earth=SPHERE):
    """From pyproj's geodesics along densified cell edges."""
    back = pyproj.Transformer.from_crs(f"{proj} +R=6370000", "+proj=longlat +R=6370000", always_xy=True)
    areas = np.zeros((grid["ny"], grid["nx"]))
    for row, col in np.ndindex(areas.shape):
        x, y = grid["x0"] + col * grid["dx"], grid["y0"] + row * grid["dy"]
        ring = shapely.box(x, y, x + grid["dx"], y + grid["dy"]).segmentize(grid["dx"] / 40).exterior
        areas[row, col] = abs(earth.polygon_area_perimeter(*back.transform(*ring.xy))[0])
    return areas


CF_GRIDS = {name: grid for name, (grid, _) in GRIDS.items()}
CF_GRIDS["rotated in the south"] = projected("rotated", 140, -30, None, -3, -3, 1)
