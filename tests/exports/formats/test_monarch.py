"""Files for MONARCH, read back without emisbase and compared with a reference file."""

import numpy as np

from tests.support.model_files import emit_around, opened, per_record, with_units


def test_monarch_matches_the_reference_file(work, shared):
    sample = shared / "formats/samples/monarch/nes_rotated_reference.nc"
    emit_around(work, 10.3, 51.4)
    work.grid = {"path": sample}
    work.run(format="monarch", hours=2)
    with opened(sample) as real, opened(work.folder / "out/emissions_20190715.nc") as data:
        assert (data.data_model, data.Conventions) == (real.data_model, real.Conventions)
        for name in ("time", "lev", "rlat", "rlon", "lat", "lon", "lat_bnds", "lon_bnds", "cell_area", "rotated_pole"):
            assert (data[name].dtype, data[name].dimensions) == (real[name].dtype, real[name].dimensions)
            if name not in ("time", "lev", "rotated_pole"):
                np.testing.assert_allclose(data[name][:], real[name][:], rtol=1e-4, atol=1e-4)
                assert getattr(data[name], "units", None) == getattr(real[name], "units", None)
        assert data["rotated_pole"].__dict__ == real["rotated_pole"].__dict__
        assert data["time"].units == "hours since 2019-07-15 00:00:00"
        rlat = np.radians(data["rlat"][:].astype(float))[:, None]
        m2_s = 3600 * 6371000**2 * np.radians(1) * 2 * np.cos(rlat) * np.sin(np.radians(0.5))
        np.testing.assert_allclose(per_record(data, ["NO", "NO2"], m2_s), 1000, rtol=1e-5)
        np.testing.assert_allclose(per_record(data, with_units(data, "kg.s-1.m-2"), m2_s), 5, rtol=1e-5)
        assert "NO" in with_units(data, "mol.s-1.m-2")
