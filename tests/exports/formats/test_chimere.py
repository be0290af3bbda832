"""Files for CHIMERE, read back without emisbase and integrated to the input."""

import netCDF4
import numpy as np

from tests.support.grids import GRIDS, true_cell_areas
from tests.support.model_files import emit_around, opened, per_record, with_units


def test_chimere(work):
    emit_around(work, -3, 40)
    work.grid = GRIDS["lambert"][0]
    work.job |= {"format": "chimere", "hours": 3}
    work.refused("Set particle_molar_mass_g")
    work.run(particle_molar_mass_g=80)
    with opened(work.folder / "out/AEMISSIONS.nc") as data:
        sizes = {name: len(dimension) for name, dimension in data.dimensions.items()}
        names = [name.strip() for name in netCDF4.chartostring(data["species"][:])]
        assert sizes == {
            "Time": 4,
            "south_north": 6,
            "west_east": 6,
            "bottom_top": 3,
            "SpStrLen": 23,
            "DateStrLen": 19,
            "Species": len(names),
        }
        assert names == with_units(data, "molecule/cm2/s")
        assert data["NO"].dimensions == ("Time", "bottom_top", "south_north", "west_east")
        assert netCDF4.chartostring(data["Times"][:])[-1] == "2019-07-15_03:00:00"
        moles = true_cell_areas(*GRIDS["lambert"]) * 1e4 * 3600 / 6.02214076e23
        np.testing.assert_allclose(per_record(data, ["SO2"], moles), 1000, rtol=1e-5)
        np.testing.assert_allclose(
            per_record(data, [name for name in names if "_" in name], moles * 80), 5000, rtol=1e-5
        )
        assert data["PPM_fin"].molar_mass_g_per_mol == 80
