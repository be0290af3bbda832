"""Remapping a gridded inventory to the job's grid, against cdo and against the plain computation."""

import shutil
import subprocess

import netCDF4
import numpy as np
import pytest
from scipy import sparse

from emisbase.db.queries.source_grids import SourceField
from emisbase.etl.source_grids.spread import Remap, Spread
from emisbase.models.support.matrices import Entries, SparseRows
from tests.support.gridded import YEAR_S, thin, write


@pytest.mark.skipif(not shutil.which("cdo"), reason="cdo is not installed")
def test_remapping_agrees_with_cdo_in_every_cell(work):
    lon, lat = -4.95 + 0.1 * np.arange(40), 39.025 + 0.05 * np.arange(50)
    write(
        work,
        "in.nc",
        {"flux": np.random.default_rng(7).lognormal(-22, 1, (50, 40))},
        lon,
        lat,
        sector="B",
        pollutant="CO",
    )
    work.region((-3.62, 39.93, -2.71, 40.44))
    work.grid = {"projection": "lambert", "standard_parallels": [37, 43], "origin": {"lon": -3, "lat": 40}}
    work.grid |= {"x0": -90_000, "y0": -60_000, "dx": 4000, "dy": 4000, "nx": 45, "ny": 35}
    ours = work.map_t("CO") * 1000 / YEAR_S / work.read("cell_area")
    with netCDF4.Dataset(work.folder / "in.nc", "a") as data:
        data["lon"].units, data["lat"].units = "degrees_east", "degrees_north"
    subprocess.run(["cdo", "-s", "remapcon,out/a.nc", "in.nc", "cdo.nc"], cwd=work.folder, check=True)
    error = abs(ours / work.read("flux", "cdo.nc") - 1).max()
    print(f"largest difference from cdo: {error:.3%}")
    assert error < 0.005


def test_a_proxy_moves_mass_within_each_cell(work):
    work.features("regions", [((-4, 40, -3.5, 41), {"code": "W"}), ((-3.5, 40, -2, 41), {"code": "E"})])
    write(
        work,
        "in.nc",
        {"e": [[8, 4], [0, 0]]},
        [-3.5, -2.5],
        [40.5, 41.5],
        units="t",
        sector="C",
        pollutant="NOx",
        proxy="people",
    )
    work.features("proxy", [("POINT (-3.9 40.1)", {"weight": 3}), ("POINT (-3.2 40.7)", {"weight": 1})], name="people")
    found = work.map_t()
    np.testing.assert_allclose(found[:, :2], [[6, 0], [0, 2]], atol=1e-6)
    np.testing.assert_allclose(found[:, 2:], 1, rtol=0.005)
    assert work.map_t(regions="W").sum() == pytest.approx(6)


@pytest.mark.parametrize("seed", range(5))
def test_remapping_by_slots_equals_remapping_overlap_by_overlap(seed):
    random = np.random.default_rng(seed)
    shares, by_cell, kg = thin(random, 7, 12), thin(random, 15, 9), thin(random, 7)
    overlaps, group = np.sort(random.choice(15, 12, replace=False)), random.integers(3, size=12)
    spread = Spread(
        [SourceField(*[None] * 7, np.flatnonzero(kg), kg[kg != 0])],
        None,
        np.arange(7),
        overlaps,
        sparse.csr_array(shares),
        group,
        [None] * 4,
    )
    chosen, beyond = random.random((2, 15))
    on_grid = spread.on_grid(Remap(sparse.csr_array(by_cell), chosen, beyond))
    ((*sums, cell_kg),) = on_grid.remapped()
    for found, weights in zip(sums, (np.ones(15), chosen, beyond), strict=True):
        np.testing.assert_allclose(found, np.bincount(group, kg @ shares * weights[overlaps], 4), rtol=1e-12)
    entries = list(map(Entries, on_grid.cells, cell_kg))
    plain = np.einsum("c,cp,pz,pg->zg", kg, shares, np.eye(4)[group], by_cell[overlaps])
    rows, expected = SparseRows.of_entries([entries[:2], entries[2:]], 9), plain.reshape(2, 2, 9).sum(axis=1)
    np.testing.assert_allclose(rows.take().toarray(), expected, rtol=1e-12)
    np.testing.assert_allclose(rows.subset([1]).take().toarray(), expected[1:], rtol=1e-12)
    np.testing.assert_allclose(rows.sums, expected.sum(axis=1), rtol=1e-12)
