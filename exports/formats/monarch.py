"""Format `monarch`: rotated-pole files, laid out as BSC's NES library writes them."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from emisbase.exports.formats.base import JobEmissions, OutputFile, moment
from emisbase.exports.formats.model_format import ModelFormat, ModelOptions
from emisbase.exports.netcdf.cf_grid import LATITUDE, LONGITUDE
from emisbase.exports.netcdf.file import Header, NetcdfFile, check_names
from emisbase.exports.netcdf.variables import OutputVariable
from emisbase.models.engine.ledger import Ledger
from emisbase.models.spatial.projections import EARTH_RADIUS_M
from emisbase.models.speciation.mechanism import Mechanism
from emisbase.models.support.arrays import Hours
from emisbase.models.support.errors import BadValue

_DIMENSIONS = ("time", "lev", "rlat", "rlon")
_NES_RADIUS_M = 6_371_000.0


class MonarchFormat(ModelFormat[ModelOptions]):
    """MONARCH's rotated-pole files"""

    options_type = ModelOptions
    default_name = "emissions_{date}.nc"
    default_mechanism = "cb05_aero5"

    def check(self) -> None:
        if not self.grid.projection.in_degrees:
            raise BadValue(f"MONARCH takes no {self.grid.projection.name} grid", "Use a rotated or a lat-lon one.")

    def adapt(self, mechanism: Mechanism) -> Mechanism:
        mechanism = super().adapt(mechanism)
        check_names(list(mechanism.species), [*_DIMENSIONS, "lon", "lat", "lon_bnds", "lat_bnds", "cell_area"])
        return mechanism

    def write(self, output_file: OutputFile, job_emissions: JobEmissions, ledger: Ledger) -> list[Path]:
        grid = self.grid
        area_m2 = grid.cell_area_m2 * (_NES_RADIUS_M / EARTH_RADIUS_M) ** 2

        def define(header: Header, records: Hours) -> None:
            header.dimensions(spatial_nv=4, time=None, lev=grid.layers, rlat=grid.ny, rlon=grid.nx)
            header.attributes({"Conventions": "CF-1.7", **self.provenance(job_emissions, output_file)})
            clock = {"units": f"hours since {moment(records[0]):%Y-%m-%d %H:%M:%S}", "calendar": "standard"}
            header.variable(
                "time", "f8", ["time"], np.arange(len(records)), standard_name="time", long_name="time", **clock
            )
            header.variable("lev", "f4", ["lev"], grid.layer_tops_m, units="m", positive="up")
            axes = zip(
                ("lon", "lat"), "XY", (LONGITUDE, LATITUDE), (grid.x, grid.y), grid.centres, grid.corners(), strict=True
            )
            for name, axis, attributes, rotated, centres, corners in axes:
                word = attributes["standard_name"]
                names = {"long_name": f"{word} in rotated pole grid", "standard_name": f"grid_{word}"}
                header.variable(f"r{name}", "f4", [f"r{name}"], rotated, units="degrees", **names)
                header.variable(name, "f4", _DIMENSIONS[2:], centres, **attributes, axis=axis, bounds=f"{name}_bnds")
                header.variable(f"{name}_bnds", "f4", [*_DIMENSIONS[2:], "spatial_nv"], corners)
            area = {"units": "m2", "long_name": "area of grid cell", "standard_name": "cell_area"}
            header.variable("cell_area", "f4", _DIMENSIONS[2:], area_m2, **area)
            # A lat-lon grid is a rotated one whose centre is at 0, 0.
            lon, lat = grid.projection.origin_lon, grid.projection.origin_lat
            pole = {"grid_north_pole_latitude": 90.0 - lat, "grid_north_pole_longitude": lon - 180.0}
            header.variable("rotated_pole", "i4", [], 0, grid_mapping_name="rotated_latitude_longitude", **pole)

        tied = {"grid_mapping": "rotated_pole", "coordinates": "lat lon", "cell_measures": "area: cell_area"}
        per_m2_s = 1 / 3600 / area_m2.ravel()
        units = {"mol": ("mol.s-1.m-2", per_m2_s), "g": ("kg.s-1.m-2", per_m2_s / 1000)}
        fields = [
            OutputVariable(name, name, {"units": units[unit][0], **tied}, units[unit][1])
            for name, unit in job_emissions.mechanism.species.items()
        ]
        file = NetcdfFile(output_file.path, "NETCDF4", self.options.compress, define, _DIMENSIONS, fields)
        file.write(output_file.hours, job_emissions.gridded, ledger, self.journal)
        return [output_file.path]
