"""Format `chimere`: the hourly AEMISSIONS file."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from pydantic import PositiveFloat
from scipy.constants import Avogadro

from emisbase.exports.formats.base import JobEmissions, OutputFile
from emisbase.exports.formats.model_format import ModelFormat, ModelOptions
from emisbase.exports.netcdf.file import Header, NetcdfFile, characters, check_names, model_flavour, wrf_times
from emisbase.exports.netcdf.variables import OutputVariable
from emisbase.models.engine.ledger import Ledger
from emisbase.models.speciation.mechanism import Mechanism
from emisbase.models.support.arrays import Hours
from emisbase.models.support.errors import BadValue, did_you_mean, some

_DIMENSIONS = ("Time", "bottom_top", "south_north", "west_east")
_NAME_WIDTH, _LONGEST_NAME = 23, 15


class ChimereOptions(ModelOptions):
    particle_molar_mass_g: PositiveFloat | dict[str, PositiveFloat] | None = None


class ChimereFormat(ModelFormat[ChimereOptions]):
    """CHIMERE's hourly AEMISSIONS file"""

    options_type = ChimereOptions
    default_name = "AEMISSIONS.nc"
    default_mechanism = "melchior"

    def adapt(self, mechanism: Mechanism) -> Mechanism:
        mechanism = super().adapt(mechanism)
        check_names(list(mechanism.species), ["Times", "species", "lon", "lat", *_DIMENSIONS], _LONGEST_NAME)
        particles = [name for name, unit in mechanism.species.items() if unit == "g"]
        given = self.options.particle_molar_mass_g or {}
        self._molar_mass_g = given if isinstance(given, dict) else dict.fromkeys(particles, given)
        for name in self._molar_mass_g.keys() - set(particles):
            raise BadValue(f"particle_molar_mass_g names '{name}', which is no particle", did_you_mean(name, particles))
        emitted = {factor.species for factors in mechanism.profiles.values() for factor in factors if factor.per_g}
        if lacking := [name for name in particles if name in emitted and name not in self._molar_mass_g]:
            raise BadValue(
                f"CHIMERE counts particles in molecules, and {some(lacking)} have no molar mass",
                "Set particle_molar_mass_g to the g/mol that your CHIMERE uses: one number, or a table by species.",
            )
        return mechanism

    def write(self, output_file: OutputFile, job_emissions: JobEmissions, ledger: Ledger) -> list[Path]:
        grid, species = self.grid, list(job_emissions.mechanism.species)

        def define(header: Header, records: Hours) -> None:
            header.dimensions(Time=None, west_east=grid.nx, south_north=grid.ny, bottom_top=grid.layers)
            header.dimensions(SpStrLen=_NAME_WIDTH, DateStrLen=19, Species=len(species))
            titles = {"Title": "CHIMERE SUITE", "Sub-title": "Hourly emissions", "Generating_process": "emisbase"}
            header.attributes(
                {**titles, "Domain": self.context.domain.name, **self.provenance(job_emissions, output_file)}
            )
            header.variable("Times", "S1", ["Time", "DateStrLen"], wrf_times(records))
            header.variable("species", "S1", ["Species", "SpStrLen"], characters(species, _NAME_WIDTH))
            header.variable("lon", "f4", _DIMENSIONS[2:], grid.centres[0], units="degrees_east", long_name="Longitude")
            header.variable("lat", "f4", _DIMENSIONS[2:], grid.centres[1], units="degrees_north", long_name="Latitude")

        molecules_per_cm2_s = Avogadro / 3600 / 1e4 / grid.cell_area_m2.ravel()
        fields = []
        for name in species:
            attributes: dict[str, object] = {"units": "molecule/cm2/s", "long_name": f"{name} emission"}
            if molar_mass_g := self._molar_mass_g.get(name):
                attributes["molar_mass_g_per_mol"] = molar_mass_g
            fields.append(OutputVariable(name, name, attributes, molecules_per_cm2_s / (molar_mass_g or 1)))
        compress = self.options.compress
        file = NetcdfFile(output_file.path, model_flavour(compress), compress, define, _DIMENSIONS, fields, True)
        file.write(output_file.hours, job_emissions.gridded, ledger, self.journal)
        return [output_file.path]

    def advice(self, output_files: Sequence[OutputFile]) -> str:
        return f"For CHIMERE: start the run at {output_files[0].hours[0]}:00 UTC, with nlevemis = {self.grid.layers}."
