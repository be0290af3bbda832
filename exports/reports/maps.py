"""`emisbase plot`: a map of an output file, as PNG."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import netCDF4
import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from emisbase.exports.atomic import finished
from emisbase.models.support.arrays import Floats
from emisbase.models.support.errors import InputError, Problem, did_you_mean

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_DECADES_SHOWN = 4  # by the colours of a gridded map
_FEATURE_RANGE = 300  # the ratio of the largest to the smallest value that the colours of a GeoPackage's map show
_SMALLEST_COS_LAT = 0.2  # limits how far a map near a pole is stretched
# The names that the NetCDF formats give to longitude and latitude, in the order in which they are tried.
_COORDINATES = (("lon", "lat"), ("XLONG", "XLAT"), ("x", "y"))

_EMEP_COMMENT_LINES = 4  # before the line of headings
_RLINE_TITLE_LINES = 3
_RLINE_COLUMNS = (1, 2, 4, 5, 10)  # X_b, Y_b, X_e, Y_e and Emis


class _Centres(NamedTuple):
    """Where a grid's cells are drawn. Both arrays are (ny, nx)."""

    x: Floats
    y: Floats
    geographic: bool  # whether these are longitudes and latitudes, or else columns and rows


def plot_file(path: Path, variable: str | None, output: Path) -> None:
    """Draw one variable of an output, summed over the layers and averaged over time. By default it is the first."""
    if not path.is_file():
        raise InputError(Problem(str(path), "there is no such file", "Name an output file."))
    by_suffix = {".gpkg": _draw_geopackage, ".tif": _draw_geotiff, ".csv": _draw_text, ".txt": _draw_text}
    draw = by_suffix.get(path.suffix, _draw_netcdf)
    figure = Figure(figsize=(7.5, 7), dpi=130, layout="constrained")
    draw(figure.subplots(), path, variable)
    with finished(output) as unfinished:
        figure.savefig(unfinished, format="png")


def _chosen(path: Path, variable: str | None, names: list[str]) -> str:
    """Return the one of a file's `names` that the user asked for, in any case, or else the first.

    A name may go on with a unit, a sector or a period: 'NO' finds 'NO_mol' and 'NO 2019', but not 'NO2'.
    """
    wanted = (variable or next(iter(names), "")).upper()
    exact = [name for name in names if name.upper() == wanted]
    extended = [name for name in names if name.upper().startswith((f"{wanted}_", f"{wanted} "))]
    matches = exact + extended
    if not matches:
        raise InputError(Problem(str(path), f"there is no variable '{variable}'", did_you_mean(variable or "", names)))
    return matches[0]


def _draw_geopackage(axes: Axes, path: Path, variable: str | None) -> None:
    """Draw the road links of the format `links` or the cells of `geopackage`, each with its mean over the periods."""
    import geopandas as gpd

    frame = gpd.read_file(path)
    name = _chosen(path, variable, [column for column in frame.select_dtypes(float) if column != "length_km"])
    has_links = "link" in frame
    means = frame.dissolve(["link"] if has_links else ["row", "col"], aggfunc={name: "mean"})
    means = means.sort_values(name)  # so that the largest are drawn on top
    top = max(means[name].max(), 1e-30)
    scale = LogNorm(top / _FEATURE_RANGE, top)
    style = {"linewidth": 0.6 + 2.5 * (means[name] / top) ** 0.5} if has_links else {}
    legend = {"label": name, "shrink": 0.7, "extend": "min"}
    means.plot(name, ax=axes, cmap="inferno_r", norm=scale, legend=True, legend_kwds=legend, **style)
    axes.set(xlabel="longitude", ylabel="latitude")
    axes.set_title(path.name, parse_math=False)


def _draw_geotiff(axes: Axes, path: Path, variable: str | None) -> None:
    import rasterio

    with rasterio.open(path) as raster:
        names = [text or str(number) for number, text in enumerate(raster.descriptions, 1)]
        name = _chosen(path, variable, names)
        index = names.index(name)
        south_first = raster.read(index + 1)[::-1]
        _draw_cells(axes, _columns_and_rows(raster.height, raster.width), south_first, raster.units[index] or "")
    axes.set_title(f"{path.name}: {name}", parse_math=False)


def _draw_text(axes: Axes, path: Path, variable: str | None) -> None:
    """Draw a source file of stock R-LINE, or a file of the format `emep` or `cams-reg`. Its first lines tell which."""
    with path.open(encoding="utf-8", errors="replace") as file:
        first_lines = [file.readline() for _ in range(_EMEP_COMMENT_LINES + 1)]
    if "g/m/s" in first_lines[0]:
        _draw_rline(axes, path, label=first_lines[0].strip())
    elif first_lines[-1].startswith("# Format"):
        _draw_annual_mass(axes, path, variable, _read_emep(path), "t")
    elif first_lines[0].startswith("Lon_rounded"):
        _draw_annual_mass(axes, path, variable, _read_cams_reg(path), "kg")
    else:
        raise InputError(Problem(str(path), "it holds no places to draw", "Name another output file."))
    axes.set_title(path.name, parse_math=False)


def _draw_rline(axes: Axes, path: Path, label: str) -> None:
    from matplotlib.collections import LineCollection

    x0, y0, x1, y1, rate = np.loadtxt(path, skiprows=_RLINE_TITLE_LINES, usecols=_RLINE_COLUMNS, ndmin=2).T
    segments = np.column_stack([x0, y0, x1, y1]).reshape(-1, 2, 2)  # (segment, start or end, x or y)
    lines = LineCollection(list(segments), array=rate, cmap="inferno_r")
    axes.add_collection(lines)
    axes.autoscale()
    axes.figure.colorbar(lines, ax=axes, shrink=0.7, label=label)


def _read_emep(path: Path) -> pd.DataFrame:
    """Return tonnes a year, with a column for each pollutant, indexed by longitude and latitude."""
    import pandas as pd

    rows = pd.read_csv(path, sep=";", skiprows=_EMEP_COMMENT_LINES)
    return rows.pivot_table(values="EMISSION", index=["LONGITUDE", "LATITUDE"], columns="POLLUTANT", aggfunc="sum")


def _read_cams_reg(path: Path) -> pd.DataFrame:
    """Return kg a year, with a column for each pollutant, indexed by longitude and latitude."""
    import pandas as pd

    rows = pd.read_csv(path, sep=";").drop(columns="Year")
    return rows.groupby(["Lon_rounded", "Lat_rounded"]).sum(numeric_only=True)


def _draw_annual_mass(axes: Axes, path: Path, variable: str | None, masses: pd.DataFrame, unit: str) -> None:
    """Draw one pollutant of `masses` as a dot at each position that emits it."""
    name = _chosen(path, variable, list(masses.columns[masses.sum() > 0]))
    values = masses[name][masses[name] > 0]
    lon, lat = zip(*values.index, strict=True)
    dots = axes.scatter(lon, lat, c=values, s=6, marker="s", cmap="YlOrRd", norm=LogNorm())
    axes.figure.colorbar(dots, ax=axes, shrink=0.7, label=f"{name}, {unit} a year")


def _draw_netcdf(axes: Axes, path: Path, variable: str | None) -> None:
    try:
        dataset = netCDF4.Dataset(path)
    except OSError as error:
        problem = Problem(str(path), f"cannot read it: {error.strerror}", "Name a NetCDF output file.")
        raise InputError(problem) from None
    with dataset:
        dataset.set_auto_mask(False)
        name = _chosen(path, variable, [name for name in dataset.variables if _holds_emissions(dataset[name])])
        records = dataset[name]
        ny, nx = records.shape[-2:]
        total = np.zeros((ny, nx))
        for record in records:
            total += record.reshape(-1, ny, nx).sum(axis=0, dtype=float)
        _draw_cells(axes, _netcdf_centres(dataset, ny, nx), total / len(records), records.units.strip())
        inventory = getattr(dataset, "emisbase_inventory", path.name)
        axes.set_title(f"{inventory}: {name}, all layers, mean of {len(records)} steps", parse_math=False)


def _holds_emissions(variable: netCDF4.Variable) -> bool:
    return variable.ndim >= 3 and variable.dtype == np.float32 and not variable.name.endswith("_bnds")


def _netcdf_centres(dataset: netCDF4.Dataset, ny: int, nx: int) -> _Centres:
    """Return the cells' longitudes and latitudes if the file has some that can be drawn, or else columns and rows."""
    for lon_name, lat_name in _COORDINATES:
        if lon_name in dataset.variables:
            lon = dataset[lon_name][:]
            lat = dataset[lat_name][:]
            break
    else:
        return _columns_and_rows(ny, nx)
    if lon.ndim == 1:
        lon, lat = np.meshgrid(lon, lat)
    else:
        lon = np.unwrap(lon, period=360, axis=1)
    # Round a pole, longitudes jump from one row to the next.
    is_smooth = np.abs(np.diff(lon, axis=0)).max(initial=0) < 90
    return _Centres(lon, lat, geographic=True) if is_smooth else _columns_and_rows(ny, nx)


def _columns_and_rows(ny: int, nx: int) -> _Centres:
    """Place the cells by their column and row, counted from 1."""
    cols, rows = np.meshgrid(np.arange(1.0, nx + 1), np.arange(1.0, ny + 1))
    return _Centres(cols, rows, geographic=False)


def _draw_cells(axes: Axes, centres: _Centres, values: Floats, units: str) -> None:
    """Colour the cells of (ny, nx) `values` on a logarithmic scale. Cells that emit nothing stay blank."""
    top = float(values.max()) if values.max() > 0 else 1.0
    scale = LogNorm(top / 10**_DECADES_SHOWN, top)
    positive = np.ma.masked_less_equal(values, 0)
    mesh = axes.pcolormesh(centres.x, centres.y, positive, norm=scale, cmap="YlOrRd", shading="nearest")
    axes.figure.colorbar(mesh, ax=axes, shrink=0.7, extend="min", label=units)
    if centres.geographic:
        axes.set_aspect(1 / max(np.cos(np.radians(centres.y.mean())), _SMALLEST_COS_LAT))
        axes.set(xlabel="longitude", ylabel="latitude")
    else:
        axes.set_aspect(1)
        axes.set(xlabel="column", ylabel="row")
