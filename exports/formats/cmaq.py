"""Format `cmaq`: gridded I/O API files with a GRIDDESC, and optionally inline point sources."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from emisbase.exports.atomic import finished
from emisbase.exports.formats.base import JobEmissions, OutputFile
from emisbase.exports.formats.model_format import ModelFormat, ModelOptions
from emisbase.exports.netcdf import ioapi
from emisbase.exports.netcdf.file import Header, NetcdfFile, check_names, model_flavour, new_netcdf
from emisbase.exports.netcdf.variables import OutputVariable
from emisbase.models.engine.emissions import Emissions
from emisbase.models.engine.ledger import Ledger
from emisbase.models.speciation.mechanism import Mechanism

_UNITS = {"mol": "moles/s", "g": "g/s"}


class CmaqOptions(ModelOptions):
    inline_points: bool = False
    griddesc: str = "GRIDDESC"


class CmaqFormat(ModelFormat[CmaqOptions]):
    """CMAQ's I/O API files and a GRIDDESC"""

    options_type = CmaqOptions
    default_name = "emis_{grid}_{date}.ncf"
    default_mechanism = "cb05_aero6"

    def check(self) -> None:
        self._description = ioapi.grid_description(self.context.domain)
        self.inline_stacks = self.options.inline_points

    def adapt(self, mechanism: Mechanism) -> Mechanism:
        mechanism = super().adapt(mechanism)
        check_names(list(mechanism.species), ["TFLAG", "VAR", *ioapi.DIMENSIONS], ioapi.NAME_LENGTH)
        return mechanism

    def write(self, output_file: OutputFile, job_emissions: JobEmissions, ledger: Ledger) -> list[Path]:
        self._write_rates(output_file, job_emissions, job_emissions.gridded, self._description, ledger)
        paths = [output_file.path, self._write_griddesc(output_file.path.parent / self.options.griddesc)]
        if job_emissions.items:
            stacks = {
                "NCOLS": 1,
                "NROWS": len(job_emissions.items),
                "VGTYP": ioapi.MISSING,
                "VGTOP": 0,
                "VGLVLS": [0, 0],
            }
            groups, rates = (
                output_file.path.with_name(f"{kind}_{output_file.path.name}") for kind in ("stack_groups", "inln")
            )
            self._write_rates(
                output_file._replace(path=rates),
                job_emissions,
                job_emissions.separate,
                self._description | stacks,
                ledger,
            )
            self._write_stack_groups(output_file._replace(path=groups), job_emissions, self._description | stacks)
            paths += [groups, rates]
        return paths

    def advice(self, output_files: Sequence[OutputFile]) -> str:
        lines = [f"setenv GRID_NAME {self._description['GDNAM']}", f"setenv GR_EMIS_001 {output_files[0].path}"]
        if (
            groups := output_files[0].path.with_name(f"stack_groups_{output_files[0].path.name}")
        ).exists() and self.inline_stacks:
            lines += [
                f"setenv STK_GRPS_001 {groups}",
                f"setenv STK_EMIS_001 {groups.with_name('inln_' + output_files[0].path.name)}",
            ]
        return "\n  ".join(["For CMAQ's run script:", *lines])

    def _write_griddesc(self, path: Path) -> Path:
        """A GRIDDESC that emisbase did not write for this grid may hold others, so it is never replaced."""
        text = ioapi.griddesc(self._description)
        if path.exists() and path.read_text(errors="replace").split("\n")[:2] != text.split("\n")[:2]:
            other = path.with_name(f"{path.name}_{self._description['GDNAM']}")
            self.journal.note(f"{path} was left as it is; this grid is described in {other.name}.")
            path = other
        with finished(path) as unfinished:
            unfinished.write_text(text)
        return path

    def _write_rates(
        self,
        output_file: OutputFile,
        job_emissions: JobEmissions,
        emissions: Emissions,
        description: Mapping[str, Any],
        ledger: Ledger,
    ) -> None:
        species = job_emissions.mechanism.species
        fields = [
            OutputVariable(name, name, ioapi.variable_attributes(name, _UNITS[unit], f"Model species {name}"), 1 / 3600)
            for name, unit in species.items()
        ]
        provenance, compress = self.provenance(job_emissions, output_file), self.options.compress
        define = partial(ioapi.define_header, names=list(species), description=description, provenance=provenance)
        file = NetcdfFile(output_file.path, model_flavour(compress), compress, define, ioapi.DIMENSIONS, fields, True)
        file.write(output_file.hours, emissions, ledger, self.journal)

    def _write_stack_groups(
        self, output_file: OutputFile, job_emissions: JobEmissions, description: Mapping[str, Any]
    ) -> None:
        columns = _stack_columns(
            job_emissions.items, description, "degrees" if self.grid.projection.in_degrees else "m"
        )
        with (
            finished(output_file.path) as unfinished,
            new_netcdf(unfinished, model_flavour(compress=False)) as dataset,
        ):
            header = Header(dataset)
            ioapi.define_header(
                header, output_file.hours[:1], list(columns), description, self.provenance(job_emissions, output_file)
            )
            for name, (units, meaning, values) in columns.items():
                kind, attributes = "i4" if units == "none" else "f4", ioapi.variable_attributes(name, units, meaning)
                header.variable(name, kind, ioapi.DIMENSIONS, np.reshape(values, (1, 1, -1, 1)), **attributes)
            header.store()


def _stack_columns(stacks: Sequence[Any], grid: Mapping[str, Any], map_units: str) -> dict[str, tuple[str, str, Any]]:
    def of(name: str) -> Any:
        return np.array([getattr(stack, name) for stack in stacks])

    diameter, velocity, zeros = of("stack_diameter_m"), of("exit_velocity_m_s"), np.zeros(len(stacks), int)
    # CMAQ finds the cell from XLOCA and YLOCA, so single precision must not carry a stack on an edge across it.
    col, row = (np.floor(of(name)) + np.clip(of(name) % 1, 1e-3, 1 - 1e-3) for name in ("col", "row"))
    return {
        "ISTACK": ("none", "Stack group number", np.arange(1, len(stacks) + 1)),
        "LATITUDE": ("degrees", "Latitude", of("lat")),
        "LONGITUDE": ("degrees", "Longitude", of("lon")),
        "STKDM": ("m", "Inside stack diameter", diameter),
        "STKHT": ("m", "Stack height above ground", of("stack_height_m")),
        "STKTK": ("degrees K", "Stack exit temperature", of("exit_temperature_k")),
        "STKVE": ("m/s", "Stack exit velocity", velocity),
        "STKFLW": ("m**3/s", "Stack exit flow rate", math.pi / 4 * diameter**2 * velocity),
        "STKCNT": ("none", "Number of stacks in the group", zeros + 1),
        "ROW": ("none", "Grid row, from 1", row.astype(int) + 1),
        "COL": ("none", "Grid column, from 1", col.astype(int) + 1),
        "XLOCA": (map_units, "Projection x coordinate", grid["XORIG"] + col * grid["XCELL"]),
        "YLOCA": (map_units, "Projection y coordinate", grid["YORIG"] + row * grid["YCELL"]),
        "IFIP": ("none", "Area code, not used", zeros),
        "LMAJOR": ("none", "1 for an elevated source", zeros + 1),
        "LPING": ("none", "1 for plume-in-grid", zeros),
    }
