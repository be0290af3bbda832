"""Format `cmaq`: gridded I/O API files with a GRIDDESC, and optionally inline point sources."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from emisbase.exports import ioapi
from emisbase.exports.atomic import finished
from emisbase.exports.fields import Field
from emisbase.exports.format import Content, Piece
from emisbase.exports.model_format import ModelFormat, ModelOptions
from emisbase.exports.netcdf import Header, NetcdfFile, check_names, model_flavour, new_netcdf
from emisbase.models.emissions import Emissions
from emisbase.models.ledger import Ledger
from emisbase.models.mechanism import Mechanism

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
        self._description = ioapi.grid_description(self.order.domain)
        self.inline_stacks = self.options.inline_points

    def adapt(self, mechanism: Mechanism) -> Mechanism:
        mechanism = super().adapt(mechanism)
        check_names(list(mechanism.species), ["TFLAG", "VAR", *ioapi.DIMENSIONS], ioapi.NAME_LENGTH)
        return mechanism

    def write(self, piece: Piece, content: Content, ledger: Ledger) -> list[Path]:
        self._write_rates(piece, content, content.gridded, self._description, ledger)
        paths = [piece.path, self._write_griddesc(piece.path.parent / self.options.griddesc)]
        if content.items:
            stacks = {"NCOLS": 1, "NROWS": len(content.items), "VGTYP": ioapi.MISSING, "VGTOP": 0, "VGLVLS": [0, 0]}
            groups, rates = (piece.path.with_name(f"{kind}_{piece.path.name}") for kind in ("stack_groups", "inln"))
            self._write_rates(piece._replace(path=rates), content, content.separate, self._description | stacks, ledger)
            self._write_stack_groups(piece._replace(path=groups), content, self._description | stacks)
            paths += [groups, rates]
        return paths

    def advice(self, pieces: Sequence[Piece]) -> str:
        lines = [f"setenv GRID_NAME {self._description['GDNAM']}", f"setenv GR_EMIS_001 {pieces[0].path}"]
        if (groups := pieces[0].path.with_name(f"stack_groups_{pieces[0].path.name}")).exists() and self.inline_stacks:
            lines += [
                f"setenv STK_GRPS_001 {groups}",
                f"setenv STK_EMIS_001 {groups.with_name('inln_' + pieces[0].path.name)}",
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
        self, piece: Piece, content: Content, emissions: Emissions, description: Mapping[str, Any], ledger: Ledger
    ) -> None:
        species = content.mechanism.species
        fields = [
            Field(name, name, ioapi.variable_attributes(name, _UNITS[unit], f"Model species {name}"), 1 / 3600)
            for name, unit in species.items()
        ]
        provenance, compress = self.provenance(content, piece), self.options.compress
        define = partial(ioapi.define_header, names=list(species), description=description, provenance=provenance)
        file = NetcdfFile(piece.path, model_flavour(compress), compress, define, ioapi.DIMENSIONS, fields, True)
        file.write(piece.hours, emissions, ledger, self.journal)

    def _write_stack_groups(self, piece: Piece, content: Content, description: Mapping[str, Any]) -> None:
        columns = _stack_columns(content.items, description, "degrees" if self.grid.projection.in_degrees else "m")
        with (
            finished(piece.path) as unfinished,
            new_netcdf(unfinished, model_flavour(compress=False)) as dataset,
        ):
            header = Header(dataset)
            ioapi.define_header(header, piece.hours[:1], list(columns), description, self.provenance(content, piece))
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
