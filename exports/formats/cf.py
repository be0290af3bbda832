"""Format `cf`: hourly CF-1.8 NetCDF."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from emisbase.etl.config.settings import Settings
from emisbase.exports.formats.base import Format, JobEmissions, OutputFile
from emisbase.exports.netcdf.cf_grid import COORDINATE_NAMES, define_frame, on_grid, pairs
from emisbase.exports.netcdf.file import Header, NetcdfFile, check_names
from emisbase.exports.netcdf.variables import OutputVariable
from emisbase.models.engine.ledger import Ledger
from emisbase.models.speciation.factors import Unit
from emisbase.models.speciation.mechanism import Mechanism
from emisbase.models.support.arrays import Hours

_BASIS = {"NOx": " as NO2", "SOx": " as SO2"}


class CfOptions(Settings):
    compress: bool = True
    flux: bool = False
    variable_per_sector: bool = False


def long_name(species: str, unit: Unit, sector: str | None) -> str:
    basis = _BASIS.get(species, "") if unit == "g" else ""
    return f"emission of {species}{basis}" + (f" from sector {sector}" if sector else "")


def series(job_emissions: JobEmissions, per_sector: bool) -> list[tuple[str, str, Unit, str | None]]:
    """The name, species, unit and sector of each variable."""
    sectors: list[str | None] = [*job_emissions.gridded.sectors] if per_sector else [None]
    return [
        (f"{species}_{sector}" if sector else species, species, unit, sector)
        for species, unit in job_emissions.mechanism.species.items()
        for sector in sectors
    ]


class CfFormat(Format[CfOptions]):
    """Hourly CF-1.8 NetCDF"""

    options_type = CfOptions
    default_name = "{job}.nc"

    def adapt(self, mechanism: Mechanism) -> Mechanism:
        check_names(list(mechanism.species), COORDINATE_NAMES)
        return mechanism

    def write(self, output_file: OutputFile, job_emissions: JobEmissions, ledger: Ledger) -> list[Path]:
        def define(header: Header, records: Hours) -> None:
            title = f"Hourly emissions of the inventory {self.context.provenance['inventory']}"
            define_frame(
                header,
                self.grid,
                np.append(records, records[-1] + 1),
                title,
                self.provenance(job_emissions, output_file),
            )
            layers = pairs(np.array([0.0, *self.grid.layer_tops_m]))
            header.dimensions(layer=len(layers))
            height = {"standard_name": "height", "units": "m", "positive": "up", "axis": "Z", "bounds": "layer_bnds"}
            header.variable("layer", "f8", ["layer"], layers.mean(axis=1), **height)
            header.variable("layer_bnds", "f8", ["layer", "nv"], layers)

        fields = [self._field(*variable) for variable in series(job_emissions, self.options.variable_per_sector)]
        file = NetcdfFile(
            output_file.path, "NETCDF4", self.options.compress, define, ("time", "layer", "y", "x"), fields
        )
        file.write(output_file.hours, job_emissions.gridded, ledger, self.journal)
        return [output_file.path]

    def _field(self, name: str, species: str, unit: Unit, sector: str | None) -> OutputVariable:
        attributes = {"long_name": long_name(species, unit, sector), "cell_measures": "area: cell_area"}
        attributes |= on_grid(self.grid)
        if not self.options.flux:
            attributes |= {"units": f"{unit} h-1", "cell_methods": "time: mean area: sum layer: sum"}
            return OutputVariable(name, species, attributes, sector=sector)
        amount, per_unit = ("mol", 1.0) if unit == "mol" else ("kg", 1e-3)
        attributes |= {"units": f"{amount} m-2 s-1", "cell_methods": "time: mean area: mean layer: sum"}
        return OutputVariable(name, species, attributes, per_unit / 3600 / self.grid.cell_area_m2.ravel(), sector)
