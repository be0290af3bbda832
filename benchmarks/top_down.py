"""A gridded inventory onto the Lambert grid, as 24 hours of 84 fields, beside emiproc."""

from __future__ import annotations

import shutil
from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr

from benchmarks.national_project import grid
from benchmarks.timing import RUNS, Measure, emisbase, in_turn, ratio, timed

SECTORS, POLLUTANTS = "ABCDEFGHIJKL", ("NOx", "CO", "NMVOC", "SOx", "NH3", "PM10", "PM2_5")
_PEER = [Path("build/emiproc/bin/python").absolute(), Path(__file__).with_name("emiproc_day.py")]


def write_project(folder: Path) -> None:
    random, names = np.random.default_rng(2), [(sector, pollutant) for sector in SECTORS for pollutant in POLLUTANTS]
    fields = {f"{s}_{p}": (("lat", "lon"), random.lognormal(6, 1, (320, 220)), {"units": "kg/year"}) for s, p in names}
    axes = {"lon": -13.95 + 0.1 * np.arange(220), "lat": 32.025 + 0.05 * np.arange(320)}
    xr.Dataset(fields, axes).to_netcdf(folder / "inventory.nc")
    variables = "\n".join(f'{s}_{p} = {{ sector = "{s}", pollutant = "{p}" }}' for s, p in names)
    job = 'grid = "g"\nstart = 2018-07-16\nhours = 24\nformat = "cf"\nvariable_per_sector = true\ncompress = false'
    (folder / "emisbase.toml").write_text(
        '[inventory]\nname = "top-down"\nyear = 2018\n[[input]]\nkind = "gridded"\npath = "inventory.nc"\n'
        f"[input.variables]\n{variables}\n{grid()}layer_tops_m = [1000]\n[job.day]\n{job}\n"
    )


def measure(folder: Path) -> dict[str, object]:
    def peer(cold: bool) -> Measure:
        for weights in folder.glob("weights*") if cold else ():
            weights.unlink()
        shutil.rmtree(folder / "peer", ignore_errors=True)
        return timed(_PEER, folder)

    write_project(folder)
    rounds = 2 * RUNS - 1
    cold, peer_cold = in_turn(lambda: emisbase(folder, "run", cold=True), lambda: peer(True), rounds=rounds)
    warm, peer_warm = in_turn(lambda: emisbase(folder, "run"), lambda: peer(False), rounds=rounds)
    # Sector J has flat profiles in both, so its fields show whether the remappings agree.
    with netCDF4.Dataset(folder / "out/day.nc") as ours, netCDF4.Dataset(min(folder.glob("peer/*.nc"))) as theirs:
        found, expected = ours["NOx_J"][0, 0].data / 1000, np.squeeze(theirs["NOx_J"][:].data)
        difference = float(np.percentile(abs(found / expected - 1), 99))
        np.testing.assert_allclose(found.sum(), expected.sum(), rtol=1e-3)
        assert difference < 0.01
    shutil.rmtree(folder / "peer")
    return {
        **{"cold": cold, "warm": warm, "emiproc_cold": peer_cold, "emiproc_warm": peer_warm},
        "emiproc_over_cold": ratio(peer_cold, cold),
        "emiproc_over_warm": ratio(peer_warm, warm),
        "cell_difference_p99": difference,
    }
