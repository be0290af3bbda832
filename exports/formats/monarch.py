"""Format `monarch`: rotated-pole files, laid out as BSC's NES library writes them."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from pathlib import Path

import numpy as np

from emisbase.exports.formats.base import JobEmissions, OutputFile
from emisbase.exports.formats.model_format import ModelFormat, ModelOptions
from emisbase.exports.netcdf.cf_grid import LATITUDE, LONGITUDE, time_units
from emisbase.exports.netcdf.file import Header, NetcdfFile, check_species_names
from emisbase.exports.netcdf.variables import OutputVariable
from emisbase.exports.times import SECONDS_PER_HOUR
from emisbase.models.engine.ledger import Ledger
from emisbase.models.spatial.projections import EARTH_RADIUS_M
from emisbase.models.speciation.mechanism import Mechanism
from emisbase.models.support.arrays import Floats, Hours
from emisbase.models.support.errors import BadValue

_SURFACE = ("rlat", "rlon")
_DIMENSIONS = ("time", "lev", *_SURFACE)
_UNITS = {"mol": "mol.s-1.m-2", "g": "kg.s-1.m-2"}
_GRID_REFERENCES = {"grid_mapping": "rotated_pole", "coordinates": "lat lon", "cell_measures": "area: cell_area"}
# NES measures cells on a slightly larger sphere than emisbase does.
_NES_RADIUS_M = 6_371_000.0
_G_PER_KG = 1000


class MonarchFormat(ModelFormat[ModelOptions]):
    """MONARCH's rotated-pole files"""

    options_type = ModelOptions
    default_name = "emissions_{date}.nc"
    default_mechanism = "cb05_aero5"
    reads_cell_geometry = True

    def check(self) -> None:
        if not self.grid.projection.in_degrees:
            raise BadValue(f"MONARCH takes no {self.grid.projection.name} grid", "Use a rotated or a lat-lon one.")

    def adapt(self, mechanism: Mechanism) -> Mechanism:
        mechanism = super().adapt(mechanism)
        check_species_names(list(mechanism.species), [*_DIMENSIONS, "lon", "lat", "lon_bnds", "lat_bnds", "cell_area"])
        return mechanism

    def write(self, output: OutputFile, emissions: JobEmissions, ledger: Ledger) -> list[Path]:
        area_m2 = self.grid.cell_area_m2 * (_NES_RADIUS_M / EARTH_RADIUS_M) ** 2
        provenance = self.provenance(output, emissions.mechanism)
        file = NetcdfFile(
            output.path,
            "NETCDF4",
            self.options.compress,
            define=partial(self._define_header, area_m2=area_m2, provenance=provenance),
            dimensions=_DIMENSIONS,
            variables=_variables(emissions.mechanism, area_m2),
        )
        file.write(output.hours, emissions.gridded, ledger, self.journal)
        return [output.path]

    def _define_header(self, header: Header, records: Hours, area_m2: Floats, provenance: dict[str, str]) -> None:
        grid = self.grid
        header.dimensions(spatial_nv=4, time=None, lev=grid.layers, rlat=grid.ny, rlon=grid.nx)
        header.attributes({"Conventions": "CF-1.7", **provenance})
        time_attributes = {"standard_name": "time", "long_name": "time", **time_units(records[0])}
        header.variable("time", "f8", ["time"], np.arange(len(records)), **time_attributes)
        header.variable("lev", "f4", ["lev"], grid.layer_tops_m, units="m", positive="up")

        lon, lat = grid.centres
        corner_lon, corner_lat = grid.corners()
        _define_coordinate(header, "lon", {**LONGITUDE, "axis": "X"}, grid.x, lon, corner_lon)
        _define_coordinate(header, "lat", {**LATITUDE, "axis": "Y"}, grid.y, lat, corner_lat)
        area_attributes = {"units": "m2", "long_name": "area of grid cell", "standard_name": "cell_area"}
        header.variable("cell_area", "f4", _SURFACE, area_m2, **area_attributes)

        # A lat-lon grid is a rotated one whose centre is at 0, 0.
        pole = {
            "grid_north_pole_latitude": 90.0 - grid.projection.origin_lat,
            "grid_north_pole_longitude": grid.projection.origin_lon - 180.0,
        }
        header.variable("rotated_pole", "i4", [], 0, grid_mapping_name="rotated_latitude_longitude", **pole)


def _define_coordinate(
    header: Header, name: str, attributes: Mapping[str, str], rotated: Floats, centres: Floats, corners: Floats
) -> None:
    """Define 'lon' or 'lat' three times: along the rotated axis, at the cells' centres, and at their corners."""
    full_name = attributes["standard_name"]
    rotated_names = {"long_name": f"{full_name} in rotated pole grid", "standard_name": f"grid_{full_name}"}
    header.variable(f"r{name}", "f4", [f"r{name}"], rotated, units="degrees", **rotated_names)
    header.variable(name, "f4", _SURFACE, centres, **attributes, bounds=f"{name}_bnds")
    header.variable(f"{name}_bnds", "f4", [*_SURFACE, "spatial_nv"], corners)


def _variables(mechanism: Mechanism, area_m2: Floats) -> list[OutputVariable]:
    """Return a variable for each species, in mol or kg per second and square metre."""
    per_m2_s = 1 / SECONDS_PER_HOUR / area_m2.ravel()
    scales = {"mol": per_m2_s, "g": per_m2_s / _G_PER_KG}
    return [
        OutputVariable(species, species, {"units": _UNITS[unit], **_GRID_REFERENCES}, scales[unit])
        for species, unit in mechanism.species.items()
    ]
