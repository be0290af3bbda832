"""Format `wrf-chem`: wrfchemi files."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import Field as Setting

from emisbase.exports import naming
from emisbase.exports.formats.base import JobEmissions, OutputFile, moment
from emisbase.exports.formats.model_format import ModelFormat, ModelOptions
from emisbase.exports.formats.wrf_species import OPTIONS_SERVED, default_mechanism_for, in_package
from emisbase.exports.netcdf.file import Header, NetcdfFile, model_flavour, wrf_times
from emisbase.exports.netcdf.variables import OutputVariable
from emisbase.models.engine.ledger import Ledger
from emisbase.models.spatial.grid import Grid
from emisbase.models.spatial.projections import EARTH_RADIUS_M
from emisbase.models.speciation.mechanism import Mechanism
from emisbase.models.support.arrays import Hours
from emisbase.models.support.errors import BadValue, some

_DIMENSIONS = ("Time", "emissions_zdim", "south_north", "west_east")
_LAND_USE = ("MMINLU", "ISWATER", "ISLAKE", "ISICE", "ISURBAN", "ISOILWATER")
_MAP_PROJ = {"lambert": 1, "polar": 2, "mercator": 3, "latlon": 6, "rotated": 6}
_REAL = np.int32(104)


class WrfChemOptions(ModelOptions):
    emiss_opt: Literal[2, 3, 7, 8, 10, 11, 14, 15] | None = None
    io_style_emissions: Literal[1, 2] = 2
    nocolons: bool = False
    attributes: dict[str, int | float | str] = Setting(default={})


class WrfChemFormat(ModelFormat[WrfChemOptions]):
    """WRF-Chem's wrfchemi files"""

    options_type = WrfChemOptions

    def check(self) -> None:
        self._emiss_opt: int | None = self.options.emiss_opt
        self.default_mechanism = default_mechanism_for(self._emiss_opt or 3)
        stated = {
            name: value if isinstance(value, str) else np.int32(value) if isinstance(value, int) else np.float32(value)
            for name, value in self.options.attributes.items()
        }
        copied = self.context.domain.wrf_attributes
        own = {name: value for name, value in _grid_attributes(self.grid, self.hours).items() if name not in copied}
        self._attributes = {**copied, **own, **stated, "TITLE": "EMISSIONS FOR WRF-CHEM, WRITTEN BY EMISBASE"}
        if "MMINLU" not in self._attributes:
            self.journal.warn(
                f"WRF takes {some(_LAND_USE)} from every input file, and this grid does not give them. "
                "Read the grid from the run's wrfinput, or state them in the job's `attributes`."
            )
        number = int(self._attributes.get("GRID_ID", self._attributes.get("grid_id", 1)))
        clock = "%H_%M_%S" if self.options.nocolons else "%H:%M:%S"
        self.default_name = f"wrfchemi_d{number:02d}_{{date:%Y-%m-%d_{clock}}}"
        if self.options.io_style_emissions == 1:
            self.default_name = f"wrfchemi_{{date:%H}}z_d{number:02d}"
            if len(self.hours) != 24 or moment(self.hours[0]).hour % 12:
                raise BadValue("io_style_emissions = 1 repeats one day", "Give hours = 24, starting at 00:00 or 12:00.")

    def periods(self, template: str) -> list[Hours]:
        """WRF opens a file every frames_per_auxinput5 records from its start, so files do not follow the calendar."""
        if self.options.io_style_emissions == 1:
            return np.split(self.hours, 2)
        return np.split(self.hours, range(24, len(self.hours), 24) if "date" in naming.placeholders(template) else [])

    def adapt(self, mechanism: Mechanism) -> Mechanism:
        self._emiss_opt = self._emiss_opt or next(iter(OPTIONS_SERVED.get(mechanism.name or "", ())), None)
        if self._emiss_opt:
            mechanism, lacking = in_package(mechanism, self._emiss_opt)
            if lacking:
                self.journal.note(f"emiss_opt = {self._emiss_opt} has no place for {some(lacking, 20)}.")
        return super().adapt(mechanism)

    def write(self, output_file: OutputFile, job_emissions: JobEmissions, ledger: Ledger) -> list[Path]:
        def define(header: Header, records: Hours) -> None:
            grid = self.grid
            header.dimensions(
                Time=None, DateStrLen=19, west_east=grid.nx, south_north=grid.ny, emissions_zdim=grid.layers
            )
            header.attributes(self._attributes | self.provenance(job_emissions, output_file))
            header.variable("Times", "S1", ["Time", "DateStrLen"], wrf_times(records))
            lon, lat = grid.centres
            for name, values, units in (
                ("XLONG", (lon + 180) % 360 - 180, "degree_east"),
                ("XLAT", lat, "degree_north"),
            ):
                header.variable(
                    name, "f4", _DIMENSIONS[2:], values, FieldType=_REAL, MemoryOrder="XY ", units=units, stagger=""
                )

        per_m2 = 1 / self.grid.cell_area_m2.ravel()
        units = {"mol": ("mol km^-2 hr^-1", 1e6 * per_m2), "g": ("ug/m3 m/s", 1e6 / 3600 * per_m2)}
        fields = [
            OutputVariable(f"E_{name.removeprefix('E_')}", name, _field_attributes(units[unit][0]), units[unit][1])
            for name, unit in job_emissions.mechanism.species.items()
        ]
        compress = self.options.compress
        file = NetcdfFile(output_file.path, model_flavour(compress), compress, define, _DIMENSIONS, fields)
        file.write(output_file.hours, job_emissions.gridded, ledger, self.journal)
        return [output_file.path]

    def advice(self, output_files: Sequence[OutputFile]) -> str:
        style = self.options.io_style_emissions
        allocator = ["io_form_auxinput5 = 2", "auxinput5_interval_m = 60"]
        chem = [f"io_style_emissions = {style}", f"kemit = {self.grid.layers}"]
        if style == 2:
            name = (
                output_files[0].path.name
                if self.context.settings.output and len(output_files) == 1
                else "wrfchemi_d<domain>_<date>"
            )
            allocator += [f"auxinput5_inname = '{name}'", f"frames_per_auxinput5 = {len(output_files[0].hours)}"]
            allocator += ["nocolons = .true."] if self.options.nocolons else []
            chem += [f"emi_inname = '{name}'"]
        chem += [f"emiss_opt = {self._emiss_opt}"] if self._emiss_opt else []
        groups = [
            [f"&{group}", *(f" {line}," for line in lines), "/"]
            for group, lines in (("time_control", allocator), ("chem", chem))
        ]
        return "\n  ".join(["For WRF-Chem's namelist.input:", *groups[0], *groups[1]])


def _field_attributes(units: str) -> dict[str, Any]:
    layout = {"FieldType": _REAL, "MemoryOrder": "XYZ", "description": "EMISSIONS"}
    return {**layout, "units": units, "stagger": "Z", "coordinates": "XLONG XLAT"}


def _grid_attributes(grid: Grid, hours: Hours) -> dict[str, Any]:
    """What WRF reads from every input file, for a grid that did not come from one of its own."""
    projection, start = grid.projection, moment(hours[0])
    lon, lat = map(float, projection.to_lonlat(grid.x.mean(), grid.y.mean()))
    metres = np.radians(EARTH_RADIUS_M) if projection.in_degrees else 1
    parallels, origin_lon, origin_lat = projection.parallels or (0.0,), projection.origin_lon, projection.origin_lat
    pole = {"STAND_LON": origin_lon, "POLE_LAT": 90, "POLE_LON": 0}
    if projection.name == "rotated":
        north = origin_lat >= 0
        pole = {"STAND_LON": 180 * (not north) - origin_lon, "POLE_LAT": 90 - abs(origin_lat), "POLE_LON": 180 * north}
    reals = {"DX": grid.dx * metres, "DY": grid.dy * metres, "CEN_LAT": lat, "CEN_LON": lon, "MOAD_CEN_LAT": lat}
    reals |= {"TRUELAT1": parallels[0], "TRUELAT2": parallels[-1], **pole, "GMT": start.hour}
    whole = {"WEST-EAST_GRID_DIMENSION": grid.nx + 1, "SOUTH-NORTH_GRID_DIMENSION": grid.ny + 1}
    whole |= {"JULYR": start.year, "JULDAY": int(f"{start:%j}"), "MAP_PROJ": _MAP_PROJ[projection.name]}
    return {name: np.float32(value) for name, value in reals.items()} | {name: np.int32(n) for name, n in whole.items()}
