"""A map of an output file, as PNG."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from emisbase.exports.atomic import finished
from emisbase.models.support.arrays import Floats
from emisbase.models.support.errors import InputError, Problem, did_you_mean

_DECADES_SHOWN = 4
_COORDINATES = (("lon", "lat"), ("XLONG", "XLAT"), ("x", "y"))


def plot_file(path: Path, variable: str | None, output: Path) -> None:
    """Draw one variable of an output, summed over the layers and averaged over time."""
    figure = Figure(figsize=(7.5, 7), dpi=130, layout="constrained")
    if not path.is_file():
        raise InputError(Problem(str(path), "there is no such file", "Name an output file."))
    by_ending = {".gpkg": _draw_features, ".tif": _draw_bands, ".csv": _draw_text, ".txt": _draw_text}
    by_ending.get(path.suffix, _draw_field)(figure.subplots(), path, variable)
    with finished(output) as unfinished:
        figure.savefig(unfinished, format="png")


def _chosen(path: Path, variable: str | None, names: list[str]) -> str:
    """By default the first. A name may go on with a unit, a sector or a period, as 'NO_mol' and 'NO 2019' do."""
    wanted = (variable or next(iter(names), "")).upper()
    fitting = [name for name in names if name.upper() == wanted]
    fitting += [name for name in names if name.upper().startswith((f"{wanted}_", f"{wanted} "))]
    if not fitting:
        raise InputError(Problem(str(path), f"there is no variable '{variable}'", did_you_mean(variable or "", names)))
    return fitting[0]


def _draw_features(axes: Any, path: Path, variable: str | None) -> None:
    import geopandas as gpd

    frame = gpd.read_file(path)
    amounts = [name for name in frame.select_dtypes(float) if name != "length_km"]
    name = _chosen(path, variable, amounts)
    frame = frame.dissolve(["link"] if "link" in frame else ["row", "col"], aggfunc={name: "mean"}).sort_values(name)
    top = max(frame[name].max(), 1e-30)
    style = {"linewidth": 0.6 + 2.5 * (frame[name] / top) ** 0.5} if frame.index.name == "link" else {}
    legend = {"label": name, "shrink": 0.7, "extend": "min"}
    frame.plot(name, ax=axes, cmap="inferno_r", norm=LogNorm(top / 300, top), legend=True, legend_kwds=legend, **style)
    axes.set(xlabel="longitude", ylabel="latitude")
    axes.set_title(path.name, parse_math=False)


def _draw_bands(axes: Any, path: Path, variable: str | None) -> None:
    import rasterio

    with rasterio.open(path) as raster:
        names = [text or str(number) for number, text in enumerate(raster.descriptions, 1)]
        band = names.index(name := _chosen(path, variable, names))
        cols, rows = np.meshgrid(np.arange(1.0, raster.width + 1), np.arange(1.0, raster.height + 1))
        draw_map(axes, cols, rows, False, raster.read(band + 1)[::-1], raster.units[band] or "")
    axes.set_title(f"{path.name}: {name}", parse_math=False)


def _draw_text(axes: Any, path: Path, variable: str | None) -> None:
    """The formats cams-reg and emep, or a source file of stock R-LINE."""
    from matplotlib.collections import LineCollection

    with path.open(encoding="utf-8", errors="replace") as file:
        start = [file.readline() for _ in range(5)]
    if "g/m/s" in start[0]:
        x0, y0, x1, y1, rate = np.loadtxt(path, skiprows=3, usecols=(1, 2, 4, 5, 10), ndmin=2).T
        drawn = axes.add_collection(
            LineCollection(list(np.transpose([[x0, y0], [x1, y1]], (2, 0, 1))), array=rate, cmap="inferno_r")
        )
        axes.autoscale()
        unit = start[0].strip()
    else:
        rows, unit = _by_place(path, start)
        name = _chosen(path, variable, list(rows.columns[rows.sum() > 0]))
        values, unit = rows[name][rows[name] > 0], f"{name}, {unit} a year"
        drawn = axes.scatter(*zip(*values.index, strict=True), c=values, s=6, marker="s", cmap="YlOrRd", norm=LogNorm())
    axes.figure.colorbar(drawn, ax=axes, shrink=0.7, label=unit)
    axes.set_title(path.name, parse_math=False)


def _by_place(path: Path, start: list[str]) -> tuple[Any, str]:
    """A column of masses per pollutant, indexed by longitude and latitude, and their unit."""
    import pandas as pd

    if start[-1].startswith("# Format"):
        rows = pd.read_csv(path, sep=";", skiprows=4)
        return rows.pivot_table("EMISSION", ["LONGITUDE", "LATITUDE"], "POLLUTANT", "sum"), "t"
    if start[0].startswith("Lon_rounded"):
        rows = pd.read_csv(path, sep=";").drop(columns="Year")
        return rows.groupby(["Lon_rounded", "Lat_rounded"]).sum(numeric_only=True), "kg"
    raise InputError(Problem(str(path), "it holds no places to draw", "Name another output file."))


def _draw_field(axes: Any, path: Path, variable: str | None) -> None:
    try:
        dataset = netCDF4.Dataset(path)
    except OSError as error:
        raise InputError(
            Problem(str(path), f"cannot read it: {error.strerror}", "Name a NetCDF output file.")
        ) from None
    with dataset:
        dataset.set_auto_mask(False)
        name = _chosen(path, variable, [name for name, item in dataset.variables.items() if _is_field(name, item)])
        field = dataset[name]
        total: Any = sum(record.reshape(-1, *record.shape[-2:]).sum(axis=0, dtype=float) for record in field)
        mean = total / len(field)
        draw_map(axes, *_positions(dataset, mean.shape), mean, field.units.strip())
        inventory = getattr(dataset, "emisbase_inventory", path.name)
        axes.set_title(f"{inventory}: {name}, all layers, mean of {len(field)} steps", parse_math=False)


def _is_field(name: str, variable: Any) -> bool:
    return variable.ndim >= 3 and variable.dtype == np.float32 and not name.endswith("_bnds")


def _positions(dataset: Any, shape: tuple[int, ...]) -> tuple[Floats, Floats, bool]:
    """Cell centres, and whether they are longitudes and latitudes."""
    for x, y in _COORDINATES:
        if x in dataset.variables:
            lon, lat = dataset[x][:], dataset[y][:]
            lon, lat = np.meshgrid(lon, lat) if lon.ndim == 1 else (np.unwrap(lon, period=360, axis=1), lat)
            if np.abs(np.diff(lon, axis=0)).max(initial=0) < 90:
                return lon, lat, True
            break
    cols, rows = np.meshgrid(np.arange(1.0, shape[1] + 1), np.arange(1.0, shape[0] + 1))
    return cols, rows, False


def draw_map(axes: Any, x: Floats, y: Floats, geographic: bool, values: Floats, units: str) -> None:
    top = float(values.max()) if values.max() > 0 else 1.0
    scale = LogNorm(top / 10**_DECADES_SHOWN, top)
    mesh = axes.pcolormesh(x, y, np.ma.masked_less_equal(values, 0), norm=scale, cmap="YlOrRd", shading="nearest")
    axes.figure.colorbar(mesh, ax=axes, shrink=0.7, extend="min", label=units)
    axes.set_aspect(1 / max(np.cos(np.radians(y.mean())), 0.2) if geographic else 1)
    axes.set(xlabel="longitude" if geographic else "column", ylabel="latitude" if geographic else "row")
