"""Files for CMAQ, read back without emisbase and integrated to the input."""

import numpy as np
import PseudoNetCDF as pnc
import pytest

from tests.support.grids import GRIDS
from tests.support.model_files import emit_around, opened, per_record, with_units


def audited(path):
    file = pnc.pncopen(str(path), format="ioapi")
    # These eight also fail on real MCIP output.
    noise = {"SUMMARY"} | {f"type_{name}" for name in "FTYPE CDATE CTIME WDATE WTIME NTHIK GDTYP VGTYP".split()}
    assert {name for name, good in file.audit_meta(fail="ignore")[1].items() if not good} <= noise
    return file


@pytest.mark.parametrize("compress", [False, True])
def test_cmaq_on_an_mcip_grid(work, shared, compress):
    samples = shared / "formats/samples/cmaq"
    emit_around(work, 148.6, -23.3)
    work.grid = {"path": samples / "METCRO3D_au-test_v1", "name": "au-test_v1"}
    work.run(format="cmaq", start="2019-12-31", hours=48, compress=compress, zero_species={"NAPH": "mol"})
    first, second = (work.folder / f"out/emis_g_{date}.ncf" for date in (20191231, 20200101))
    with opened(first) as data, opened(second) as after, opened(samples / "emis_record_2022-12-07.nc") as real:
        assert data.data_model == ("NETCDF4_CLASSIC" if compress else "NETCDF3_64BIT_OFFSET")
        assert set(data.dimensions) == set(real.dimensions) and data.dimensions["TSTEP"].isunlimited()
        with opened(samples / "METCRO3D_au-test_v1") as mcip:
            assert data.ncattrs() == mcip.ncattrs()[: len(data.ncattrs())]
            assert all(type(data.getncattr(name)) is type(mcip.getncattr(name)) for name in data.ncattrs())
            for name in [
                "FTYPE",
                "TSTEP",
                "NTHIK",
                "NCOLS",
                "NROWS",
                "GDTYP",
                "P_ALP",
                "P_BET",
                "P_GAM",
                "XCENT",
                "YCENT",
                "XORIG",
                "YORIG",
                "VGTYP",
                "VGTOP",
            ]:
                assert data.getncattr(name) == mcip.getncattr(name)
            np.testing.assert_array_equal(data.VGLVLS, mcip.VGLVLS[:4])
        species = list(data.variables)[1:]
        assert data.getncattr("VAR-LIST") == "".join(name.ljust(16) for name in species)
        assert all((data[name].dtype, data[name].dimensions) == ("f4", real["CH4"].dimensions) for name in species)
        stamps = [[2019365, hour * 10000] for hour in range(24)] + [[2020001, 0]]
        np.testing.assert_array_equal(data["TFLAG"][:], np.repeat(np.array(stamps)[:, None], len(species), axis=1))
        np.testing.assert_array_equal(data["NO"][24], after["NO"][0])
        np.testing.assert_allclose(per_record(data, ["NO", "NO2", "HONO"])[:24] * 3600, 1000, rtol=1e-5)
        np.testing.assert_allclose(per_record(data, with_units(data, "g/s"))[:24] * 3600, 5000, rtol=1e-5)
        assert "NAPH" in with_units(data, "moles/s") and not data["NAPH"][:].any()
    assert work.balance().written_kg["NOx"] == pytest.approx(24 * 46.0055 * (1 + 8760 / 8784), rel=1e-6)
    assert audited(first).ij2ll(0, 0) == pytest.approx((148.2478, -23.729095), abs=1e-4)
    griddesc = pnc.pncopen(str(work.folder / "out/GRIDDESC"), format="griddesc", GDNAM="au-test_v1")
    assert (griddesc.XORIG, griddesc.P_ALP, griddesc.NCOLS) == (1480000.375, -40, 10)


@pytest.mark.parametrize(
    ("name", "lon", "lat"), [("holding the pole", 10, 89), ("mercator over the date line", 179, 54)]
)
def test_pseudonetcdf_finds_a_source_on_other_projections(work, name, lon, lat):
    # PseudoNetCDF reads only the Mercator grids that MCIP writes, which are true at the equator.
    work.grid = GRIDS[name][0] | ({"standard_parallels": 0} if "mercator" in name else {})
    work.table("facilities", f"facility,lon,lat,sector,CO (t)\nP,{lon},{lat},A,1")
    work.run(format="cmaq", hours=1)
    col, row = audited(work.folder / "out/a.nc").ll2ij(lon, lat)
    assert work.read("CO")[..., row, col].sum() == work.read("CO").sum() > 0


def test_cmaq_inline_points_leave_the_gridded_file(work):
    emit_around(work, -3, 40)
    work.grid = GRIDS["lambert"][0]
    work.table(
        "facilities",
        f"""
        facility,lon,lat,sector,SOx (kg),stack_height_m,stack_diameter_m,exit_velocity_m_s,exit_temperature_k
        Tall,-3,40,B,{8760 * 64.0638 * 0.4},100,2,10,420
        Vague,-3.1,40,B,{8760 * 64.0638 * 0.1},100,,,
        Abroad,20,40,B,1,100,2,10,420
        """,
    )
    assert "stay in the gridded file" in work.run(format="cmaq", output="out/e.nc", inline_points=True)
    with opened(work.folder / "out/e.nc") as gridded, opened(work.folder / "out/inln_e.nc") as inline:
        np.testing.assert_allclose(per_record(gridded, ["SO2"]) * 3600, 600, rtol=1e-5)
        np.testing.assert_allclose(per_record(inline, ["SO2"]) * 3600, 400, rtol=1e-5)
        assert (inline["SO2"].shape, inline.VGTYP) == ((25, 1, 1, 1), -9999)
    with opened(work.folder / "out/stack_groups_e.nc") as groups:
        stack = {name: item[:].item() for name, item in groups.variables.items() if name != "TFLAG"}
    expected = {"ISTACK": 1, "STKHT": 100, "STKDM": 2, "STKVE": 10, "STKTK": 420, "STKFLW": 10 * np.pi, "ROW": 4}
    assert {name: stack[name] for name in expected} == pytest.approx(expected)
    assert 0 < stack["XLOCA"] < 200 and 0 < stack["YLOCA"] < 200, (
        "on a corner, so just inside the cell to its north-east"
    )
    audited(work.folder / "out/inln_e.nc")
    assert work.balance().written_kg["SOx"] == pytest.approx(24 * 64.0638, rel=1e-6)


def test_a_griddesc_of_the_users_is_not_replaced(work):
    emit_around(work, -3, 40.5)
    (work.folder / "GRIDDESC").write_text("mine")
    work.run(format="cmaq", output="e.nc", hours=1)
    assert (work.folder / "GRIDDESC").read_text() == "mine" and (work.folder / "GRIDDESC_g").exists()
