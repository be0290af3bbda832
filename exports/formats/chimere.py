"""Format `chimere`: the hourly AEMISSIONS file, in molecules per square centimetre and second."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from pydantic import PositiveFloat
from scipy.constants import Avogadro

from emisbase.exports.formats.base import JobEmissions, OutputFile
from emisbase.exports.formats.model_format import ModelFormat, ModelOptions
from emisbase.exports.netcdf.file import (
    WRF_TIME_LENGTH,
    Header,
    NetcdfFile,
    characters,
    check_species_names,
    model_flavour,
    wrf_times,
)
from emisbase.exports.netcdf.variables import OutputVariable
from emisbase.exports.times import SECONDS_PER_HOUR
from emisbase.models.engine.ledger import Ledger
from emisbase.models.speciation.mechanism import Mechanism
from emisbase.models.support.arrays import Hours
from emisbase.models.support.errors import BadValue, did_you_mean, some

_SURFACE = ("south_north", "west_east")
_DIMENSIONS = ("Time", "bottom_top", *_SURFACE)
_LONGEST_NAME = 15
_NAME_WIDTH = 23  # of a row of the variable `species`
_CM2_PER_M2 = 1e4


class ChimereOptions(ModelOptions):
    # CHIMERE counts particles in molecules too. This is their g/mol: one number for all, or one for each species.
    particle_molar_mass_g: PositiveFloat | dict[str, PositiveFloat] | None = None


class ChimereFormat(ModelFormat[ChimereOptions]):
    """CHIMERE's hourly AEMISSIONS file"""

    options_type = ChimereOptions
    default_name = "AEMISSIONS.nc"
    default_mechanism = "melchior"
    reads_cell_geometry = True

    def adapt(self, mechanism: Mechanism) -> Mechanism:
        mechanism = super().adapt(mechanism)
        check_species_names(list(mechanism.species), ["Times", "species", "lon", "lat", *_DIMENSIONS], _LONGEST_NAME)
        self._molar_mass_g = self._particle_molar_masses(mechanism)
        return mechanism

    def write(self, output: OutputFile, emissions: JobEmissions, ledger: Ledger) -> list[Path]:
        species = list(emissions.mechanism.species)
        provenance = self.provenance(output, emissions.mechanism)
        file = NetcdfFile(
            output.path,
            model_flavour(self.options.compress),
            self.options.compress,
            define=partial(self._define_header, species=species, provenance=provenance),
            dimensions=_DIMENSIONS,
            variables=self._variables(species),
            closing_record=True,
        )
        file.write(output.hours, emissions.gridded, ledger, self.journal)
        return [output.path]

    def advice(self, outputs: Sequence[OutputFile]) -> str:
        return f"For CHIMERE: start the run at {outputs[0].hours[0]}:00 UTC, with nlevemis = {self.grid.layers}."

    def _particle_molar_masses(self, mechanism: Mechanism) -> dict[str, float]:
        """Return the job's g/mol by species. Every particle that some profile emits must have one."""
        particles = [name for name, unit in mechanism.species.items() if unit == "g"]
        given = self.options.particle_molar_mass_g or {}
        molar_mass_g = given if isinstance(given, dict) else dict.fromkeys(particles, given)
        for name in molar_mass_g:
            if name not in particles:
                message = f"particle_molar_mass_g names '{name}', which is no particle"
                raise BadValue(message, did_you_mean(name, particles))
        emitted = {factor.species for factors in mechanism.profiles.values() for factor in factors if factor.per_g}
        lacking = [name for name in particles if name in emitted and name not in molar_mass_g]
        if lacking:
            raise BadValue(
                f"CHIMERE counts particles in molecules, and {some(lacking)} have no molar mass",
                "Set particle_molar_mass_g to the g/mol that your CHIMERE uses: one number, or a table by species.",
            )
        return molar_mass_g

    def _define_header(self, header: Header, records: Hours, species: list[str], provenance: dict[str, str]) -> None:
        grid = self.grid
        header.dimensions(Time=None, west_east=grid.nx, south_north=grid.ny, bottom_top=grid.layers)
        header.dimensions(SpStrLen=_NAME_WIDTH, DateStrLen=WRF_TIME_LENGTH, Species=len(species))
        titles = {"Title": "CHIMERE SUITE", "Sub-title": "Hourly emissions", "Generating_process": "emisbase"}
        header.attributes({**titles, "Domain": self.context.domain.name, **provenance})
        header.variable("Times", "S1", ["Time", "DateStrLen"], wrf_times(records))
        header.variable("species", "S1", ["Species", "SpStrLen"], characters(species, _NAME_WIDTH))
        lon, lat = grid.centres
        header.variable("lon", "f4", _SURFACE, lon, units="degrees_east", long_name="Longitude")
        header.variable("lat", "f4", _SURFACE, lat, units="degrees_north", long_name="Latitude")

    def _variables(self, species: list[str]) -> list[OutputVariable]:
        # What one mole an hour comes to in each cell.
        molecules_per_cm2_s = Avogadro / SECONDS_PER_HOUR / _CM2_PER_M2 / self.grid.cell_area_m2.ravel()
        variables = []
        for name in species:
            attributes: dict[str, object] = {"units": "molecule/cm2/s", "long_name": f"{name} emission"}
            scale = molecules_per_cm2_s
            if molar_mass_g := self._molar_mass_g.get(name):
                attributes["molar_mass_g_per_mol"] = molar_mass_g
                scale = molecules_per_cm2_s / molar_mass_g
            variables.append(OutputVariable(name, name, attributes, scale))
        return variables
