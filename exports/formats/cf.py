"""Format `cf`: hourly CF-1.8 NetCDF."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from emisbase.etl.config.settings import Settings
from emisbase.exports.formats.base import Format, JobEmissions, OutputFile
from emisbase.exports.netcdf.cf_grid import COORDINATE_NAMES, bounds_between, define_cf_grid, grid_references
from emisbase.exports.netcdf.file import Header, NetcdfFile, check_species_names
from emisbase.exports.netcdf.variables import OutputVariable
from emisbase.exports.times import SECONDS_PER_HOUR, with_next_hour
from emisbase.models.engine.ledger import Ledger
from emisbase.models.speciation.factors import Unit
from emisbase.models.speciation.mechanism import Mechanism
from emisbase.models.support.arrays import Hours

_DIMENSIONS = ("time", "layer", "y", "x")
_WEIGHED_AS = {"NOx": "NO2", "SOx": "SO2"}
_KG_PER_G = 1e-3


class Quantity(NamedTuple):
    """What one variable of a file holds: a species, from one sector or from all."""

    species: str
    unit: Unit
    sector: str | None

    @property
    def name(self) -> str:
        """The variable's name, such as 'NOx' or 'NOx_A'."""
        return f"{self.species}_{self.sector}" if self.sector else self.species

    @property
    def long_name(self) -> str:
        """The variable's description, such as 'emission of NOx as NO2 from sector A'."""
        text = f"emission of {self.species}"
        if self.unit == "g" and self.species in _WEIGHED_AS:
            text += f" as {_WEIGHED_AS[self.species]}"
        if self.sector:
            text += f" from sector {self.sector}"
        return text


def quantities_of(emissions: JobEmissions, per_sector: bool) -> list[Quantity]:
    """List a file's variables: one for each species, or for each species and sector."""
    sectors: list[str | None] = [*emissions.gridded.sectors] if per_sector else [None]
    units = emissions.mechanism.species
    return [Quantity(species, unit, sector) for species, unit in units.items() for sector in sectors]


class CfOptions(Settings):
    compress: bool = True
    flux: bool = False  # per square metre and second, instead of per cell and hour
    variable_per_sector: bool = False


class CfFormat(Format[CfOptions]):
    """Hourly CF-1.8 NetCDF"""

    options_type = CfOptions
    default_name = "{job}.nc"
    reads_cell_geometry = True

    def adapt(self, mechanism: Mechanism) -> Mechanism:
        check_species_names(list(mechanism.species), COORDINATE_NAMES)
        return mechanism

    def write(self, output: OutputFile, emissions: JobEmissions, ledger: Ledger) -> list[Path]:
        quantities = quantities_of(emissions, self.options.variable_per_sector)
        file = NetcdfFile(
            output.path,
            "NETCDF4",
            self.options.compress,
            define=partial(self._define_header, provenance=self.provenance(output, emissions.mechanism)),
            dimensions=_DIMENSIONS,
            variables=[self._variable(quantity) for quantity in quantities],
        )
        file.write(output.hours, emissions.gridded, ledger, self.journal)
        return [output.path]

    def _define_header(self, header: Header, records: Hours, provenance: dict[str, str]) -> None:
        title = f"Hourly emissions of the inventory {self.context.provenance['inventory']}"
        define_cf_grid(header, self.grid, with_next_hour(records), title, provenance)
        layer_bounds_m = bounds_between(np.array([0.0, *self.grid.layer_tops_m]))
        height = {"standard_name": "height", "units": "m", "positive": "up", "axis": "Z", "bounds": "layer_bnds"}
        header.dimensions(layer=self.grid.layers)
        header.variable("layer", "f8", ["layer"], layer_bounds_m.mean(axis=1), **height)
        header.variable("layer_bnds", "f8", ["layer", "nv"], layer_bounds_m)

    def _variable(self, quantity: Quantity) -> OutputVariable:
        attributes = {"long_name": quantity.long_name, "cell_measures": "area: cell_area", **grid_references(self.grid)}
        if not self.options.flux:
            attributes |= {"units": f"{quantity.unit} h-1", "cell_methods": "time: mean area: sum layer: sum"}
            return OutputVariable(quantity.name, quantity.species, attributes, sector=quantity.sector)
        flux_unit, conversion = ("mol", 1.0) if quantity.unit == "mol" else ("kg", _KG_PER_G)
        attributes |= {"units": f"{flux_unit} m-2 s-1", "cell_methods": "time: mean area: mean layer: sum"}
        scale = conversion / SECONDS_PER_HOUR / self.grid.cell_area_m2.ravel()
        return OutputVariable(quantity.name, quantity.species, attributes, scale, quantity.sector)
