"""Formats `netcdf-totals`, `geotiff` and `geopackage`: annual or monthly maps, summed over the layers."""

from __future__ import annotations

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import netCDF4
import numpy as np

from emisbase.etl.config.settings import Settings
from emisbase.exports.atomic import finished
from emisbase.exports.formats.base import Format, JobEmissions, OutputFile
from emisbase.exports.formats.cf import long_name, series
from emisbase.exports.netcdf.cf_grid import COORDINATE_NAMES, define_frame, on_grid
from emisbase.exports.netcdf.file import Header, check_names
from emisbase.models.engine.ledger import Ledger
from emisbase.models.speciation.mechanism import Mechanism
from emisbase.models.support.arrays import Floats, Hours
from emisbase.models.temporal.clock import hours_in_year

_PER_UNIT = {"kg": 1000.0, "mol": 1.0}


class TotalsOptions(Settings):
    period: Literal["year", "month"] = "year"
    variable_per_sector: bool = False


@dataclass(frozen=True)
class GroupMaps:
    """`variables` gives each one's unit and description. `values` yields a (variable, cell) array per period."""

    variables: Mapping[str, tuple[str, str]]
    periods: Mapping[str, Hours]
    values: Iterator[Floats]
    provenance: Mapping[str, str]


class _Totals(Format[TotalsOptions]):
    options_type = TotalsOptions
    layered = False

    def job_hours(self) -> Hours:
        """The inventory's year, unless the job names other hours."""
        if self.context.settings.start or self.context.settings.hours:
            return super().job_hours()
        return np.datetime64(f"{self.context.year}-01-01T00", "h") + np.arange(hours_in_year(self.context.year))

    def adapt(self, mechanism: Mechanism) -> Mechanism:
        check_names(list(mechanism.species), [*COORDINATE_NAMES, "period", "row", "col", "fid", "geom", "geometry"])
        return mechanism

    def write(self, output_file: OutputFile, job_emissions: JobEmissions, ledger: Ledger) -> list[Path]:
        labels = output_file.hours.astype("datetime64[Y]" if self.options.period == "year" else "datetime64[M]")
        periods = {str(label): output_file.hours[labels == label] for label in np.unique(labels)}
        each = series(job_emissions, self.options.variable_per_sector)
        variables = {
            name: ("kg" if unit == "g" else unit, long_name(of, unit, sector)) for name, of, unit, sector in each
        }
        per_unit = np.array([_PER_UNIT[unit] for unit, _ in variables.values()])
        values = (self._summed(job_emissions, each, hours) / per_unit[:, None] for hours in periods.values())
        with finished(output_file.path) as unfinished:
            self._store(unfinished, GroupMaps(variables, periods, values, self.provenance(job_emissions, output_file)))
            found: dict[str, float] = defaultdict(float)
            for (_, species, _, _), total in zip(
                each, self._read_totals(unfinished, list(variables)) * per_unit, strict=True
            ):
                found[species] += total
            ledger.book_file(
                output_file.path.name,
                job_emissions.gridded.streams,
                job_emissions.gridded.period_kg(output_file.hours),
                found,
            )
        return [output_file.path]

    def _summed(self, job_emissions: JobEmissions, each: list[Any], hours: Hours) -> Floats:
        parts = {
            sector: job_emissions.gridded.of_sector(sector) if sector else job_emissions.gridded for *_, sector in each
        }
        rates = {sector: part.rates(hours, summed=True) for sector, part in parts.items()}
        maps = np.zeros((len(each), self.grid.cells))
        for surface, (_, species, _, sector) in zip(maps, each, strict=True):
            for layer in range(self.grid.layers):
                if (patch := rates[sector](species, layer)) is not None:
                    surface += patch.amounts()[0]
        return maps

    @abstractmethod
    def _store(self, path: Path, maps: GroupMaps) -> None: ...

    @abstractmethod
    def _read_totals(self, path: Path, names: list[str]) -> Floats: ...


class NetcdfTotals(_Totals):
    """Annual or monthly totals as CF-1.8 NetCDF"""

    default_name = "{job}.nc"

    def _store(self, path: Path, maps: GroupMaps) -> None:
        spans = list(maps.periods.values())
        with netCDF4.Dataset(path, "w") as dataset:
            header = Header(dataset)
            edges = np.array([*(hours[0] for hours in spans), spans[-1][-1] + 1])
            define_frame(header, self.grid, edges, "Gridded emission totals", maps.provenance)
            header.store()
            for name, (unit, description) in maps.variables.items():
                variable = dataset.createVariable(name, "f4", ("time", "y", "x"), zlib=True, complevel=1)
                variable.setncatts({"long_name": description, "units": unit, "cell_methods": "time: sum area: sum"})
                variable.setncatts({"cell_measures": "area: cell_area", **on_grid(self.grid)})
            for step, values in enumerate(maps.values):
                for name, surface in zip(maps.variables, values, strict=True):
                    dataset[name][step] = surface.reshape(self.grid.ny, self.grid.nx)

    def _read_totals(self, path: Path, names: list[str]) -> Floats:
        with netCDF4.Dataset(path) as dataset:
            return np.array([np.asarray(dataset[name][:]).sum(dtype=float) for name in names])


class GeoTiffTotals(_Totals):
    """Annual or monthly totals as GeoTIFF, a band per variable and period"""

    default_name = "{job}.tif"

    def _store(self, path: Path, maps: GroupMaps) -> None:
        import rasterio

        grid, count = self.grid, len(maps.variables)
        north_up = rasterio.Affine(grid.dx, 0, grid.x0, 0, -grid.dy, grid.y0 + grid.ny * grid.dy)
        crs = "EPSG:4326" if grid.projection.name == "latlon" else grid.projection.proj_string
        layout = {"width": grid.nx, "height": grid.ny, "count": count * len(maps.periods), "dtype": "float32"}
        storage = {"compress": "deflate", "interleave": "band", "bigtiff": "if_safer"}
        with rasterio.open(path, "w", driver="GTiff", crs=crs, transform=north_up, **layout, **storage) as raster:
            raster.update_tags(**maps.provenance)
            for step, (period, values) in enumerate(zip(maps.periods, maps.values, strict=True)):
                for band, (name, surface) in enumerate(zip(maps.variables, values, strict=True), 1 + step * count):
                    raster.write(surface.reshape(grid.ny, grid.nx)[::-1].astype(np.float32), band)
                    raster.set_band_description(band, f"{name} {period}")
                    raster.set_band_unit(band, maps.variables[name][0])

    def _read_totals(self, path: Path, names: list[str]) -> Floats:
        import rasterio

        with rasterio.open(path) as raster:
            return np.reshape([raster.read(band).sum(dtype=float) for band in raster.indexes], (-1, len(names))).sum(
                axis=0
            )


class GeoPackageTotals(_Totals):
    """Annual or monthly totals as GeoPackage, a polygon per cell and period"""

    default_name = "{job}.gpkg"

    def _store(self, path: Path, maps: GroupMaps) -> None:
        import geopandas as gpd
        import shapely

        corners = np.stack(self.grid.corners(), axis=-1).reshape(-1, 4, 2)
        for step, (period, values) in enumerate(zip(maps.periods, maps.values, strict=True)):
            cells = np.flatnonzero(values.any(axis=0))
            place = {
                "period": np.full(len(cells), period, object),
                "row": cells // self.grid.nx,
                "col": cells % self.grid.nx,
            }
            amounts = {
                f"{name}_{unit}": row[cells]
                for (name, (unit, _)), row in zip(maps.variables.items(), values, strict=True)
            }
            frame = gpd.GeoDataFrame(place | amounts, geometry=shapely.polygons(corners[cells]), crs=4326)
            extra = {"mode": "a"} if step else {"metadata": dict(maps.provenance), "geometry_type": "Polygon"}
            frame.to_file(path, layer="emissions", driver="GPKG", **extra)

    def _read_totals(self, path: Path, names: list[str]) -> Floats:
        import pyogrio

        return pyogrio.read_dataframe(path, read_geometry=False).iloc[:, -len(names) :].sum().to_numpy(float)
