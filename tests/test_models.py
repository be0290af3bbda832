"""Files for CMAQ, WRF-Chem, MONARCH and CHIMERE, read back without emisbase and integrated to the input."""

import netCDF4
import numpy as np
import pandas as pd
import PseudoNetCDF as pnc
import pytest

from tests.test_surrogates import GRIDS, true_cell_areas

# Per hour: 1000 mol of NOx and of SOx, 3 kg of PM2.5 and 2 kg of coarse particles.
PER_HOUR_KG = {"NOx": 46.0055, "SOx": 64.0638, "PM2.5": 3, "PM10": 5, "NMVOC": 1}


def emit_around(work, lon, lat):
    work.region((lon - 0.2, lat - 0.2, lon + 0.2, lat + 0.2), timezone="UTC")
    work.table("assignments", "month,week,hour\nflat,flat,flat")
    work.totals(*(f"R,B,{name},{8760 * kg},kg" for name, kg in PER_HOUR_KG.items()))
    work.job["output"] = None


def opened(path):
    data = netCDF4.Dataset(path)
    data.set_auto_mask(False)
    return data


def per_record(data, names, weights=1.0):
    return sum((data[name][:].astype(float) * weights).sum(axis=(1, 2, 3)) for name in names)


def with_units(data, units):
    return [name for name, item in data.variables.items() if getattr(item, "units", "").strip() == units]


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


def test_wrf_chem_holds_exactly_each_packages_species(work, shared):
    registry = pd.read_csv(shared / "reference/profiles/wrfchem_emission_species.csv")
    wrfout = shared / "formats/samples/wrf/WRFOUT_d01_2022-12-07T0400Z.nc"
    emit_around(work, 148.6, -23.3)
    work.grid = {"path": wrfout}
    with opened(wrfout) as source:
        area_m2 = source.DX * source.DY / source["MAPFAC_M"][0].astype(float) ** 2
    for option in (2, 3, 7, 8, 10, 11, 14, 15):
        assert f"emiss_opt = {option}," in work.run(format="wrf-chem", emiss_opt=option, hours=2, output="out/w.nc")
        with opened(work.folder / "out/w.nc") as data:
            names = {name for name in data.variables if name.startswith("E_")}
            listed = set(registry.query("emiss_opt == @option")["variable"].replace("E_SULF", "E_sulf"))
            assert names == listed or option not in registry["emiss_opt"].to_numpy()
            nitrogen = per_record(data, names & {"E_NO", "E_NO2", "E_HONO"}, area_m2 / 1e6)
            np.testing.assert_allclose(nitrogen, 1000, rtol=1e-5)
            grams = per_record(data, with_units(data, "ug/m3 m/s"), area_m2 * 3600 / 1e6)
            np.testing.assert_allclose(grams, 0 if option in (2, 7) else 5000, rtol=1e-5)
        assert work.balance().written_kg["PM2_5"] == pytest.approx(0 if option in (2, 7) else 6)


def test_wrf_chem_headers_in_both_styles(work, shared):
    samples = shared / "formats/samples"
    emit_around(work, -46.5, -23.7)
    work.grid = {"path": samples / "wrf/wrfinput_d02"}
    messages = work.run(format="wrf-chem", start="2019-07-15T06:00:00Z", hours=30)
    assert "frames_per_auxinput5 = 24," in messages and "kemit = 3," in messages
    assert len(work.read("E_NO", "out/wrfchemi_d02_2019-07-16_06:00:00")) == 6
    work.run(start="2019-07-15", hours=24, io_style_emissions=1)
    real = opened(next((samples / "wrfchemi").iterdir()))
    with real, opened(samples / "wrf/wrfinput_d02") as wrfinput, opened(work.folder / "out/wrfchemi_12z_d02") as data:
        for name in set(wrfinput.ncattrs()) - {"TITLE"}:
            assert repr(data.getncattr(name)) == repr(wrfinput.getncattr(name))
        assert "EMISSIONS" in data.TITLE
        assert list(netCDF4.chartostring(data["Times"][:])) == [f"2019-07-15_{hour}:00:00" for hour in range(12, 24)]
        assert (data["E_NO"].shape, data["E_NO"].dtype) == ((12, 3, *real["E_NO"].shape[2:]), "f4")
        for name in ("FieldType", "MemoryOrder", "description", "units", "stagger"):
            assert data["E_NO"].getncattr(name) == real["E_NO"].getncattr(name)
        assert data["E_NO"].FieldType.dtype == "i4"
    assert (work.folder / "out/wrfchemi_00z_d02").exists()


def test_wrf_chem_on_a_stated_grid_invents_no_land_use(work):
    emit_around(work, -3, 40)
    work.grid = GRIDS["lambert"][0]
    assert "warning: WRF takes MMINLU" in work.run(format="wrf-chem", output="out/a.nc", hours=1)
    with opened(work.folder / "out/a.nc") as data:
        assert "ISWATER" not in data.ncattrs()
        assert (data.MAP_PROJ, data.TRUELAT1, data.CEN_LAT, data.JULDAY) == (1, 37, 40, 196)
    work.job |= {"emiss_opt": 3, "mechanism": "cb05_aero5"}
    work.refused("does not serve emiss_opt = 3")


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


@pytest.mark.parametrize("name", ["cmaq", "wrf-chem", "monarch", "chimere"])
def test_the_users_own_mechanism_works_with_every_format(work, name):
    emit_around(work, -3, 40.5)
    work.table("speciation_profiles", "id,mechanism,pollutant,species,factor,unit\ndefault,m,SOx,S,0.01560944,mol/g")
    work.run(format=name, mechanism="m", output="out/a.nc", hours=1)
    assert work.read("E_S" if name == "wrf-chem" else "S").sum() > 0
    assert work.balance().written_kg.to_dict() == pytest.approx(
        {"SOx": 64.0638, "NOx": 0, "PM2_5": 0, "PM10": 0, "NMVOC": 0}
    )
