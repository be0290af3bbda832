"""Each fast path against the plain computation, on seeded random input."""

import h5py
import netCDF4
import numpy as np
import pytest
from scipy import sparse

from emisbase.db.queries.source_grids import SourceField
from emisbase.etl.source_grids.spread import Remap, Spread
from emisbase.exports.netcdf import variables as fields
from emisbase.exports.netcdf.file import NetcdfFile
from emisbase.models.engine.emissions import Emissions, SpeciatedStream
from emisbase.models.engine.ledger import Ledger
from emisbase.models.engine.profiled import ProfiledSources
from emisbase.models.engine.varying import VaryingSources
from emisbase.models.sectors.roads.cold_table import ColdTable
from emisbase.models.sectors.roads.equations import ColdBand, cold_excess
from emisbase.models.sectors.roads.factors import Road
from emisbase.models.sectors.roads.fleet_average import FleetAverager
from emisbase.models.speciation.factors import Factor
from emisbase.models.support.journal import Journal
from emisbase.models.support.matrices import Entries, LooseRows
from emisbase.models.temporal.allocation import TimePattern
from emisbase.models.temporal.clock import Clock
from emisbase.models.temporal.weather import Series
from tests.test_roads import links, street, terms_of  # noqa: F401

HOURS = np.datetime64("2019-03-01T00") + np.arange(30)


def thin(random, *shape):
    return random.random(shape) * (random.random(shape) < 0.4)


@pytest.mark.parametrize("cached_values", [1, 100])
@pytest.mark.parametrize(("flavour", "compress"), [("NETCDF4", True), ("NETCDF4", False), ("NETCDF3_64BIT_OFFSET", 0)])
def test_a_file_is_the_plain_product_of_the_factors(tmp_path, monkeypatch, flavour, compress, cached_values):
    monkeypatch.setattr(fields, "_VALUES_IN_CACHE", cached_values)
    monkeypatch.setattr(fields, "_VALUES_AT_ONCE", 20 * 11)
    random = np.random.default_rng(1)
    kg, per_g, layers, scale = thin(random, 9, 20), thin(random, 9, 2), thin(random, 9, 3), 1 + random.random(20)
    layers[:, 1], layers[:, 0] = 0, layers[:, 0] + 1e-3
    layers /= layers.sum(axis=1, keepdims=True)
    streams = [
        SpeciatedStream(
            "AB"[row % 2], "NOx", tuple(Factor(name, "mol", per_g[row, n], 0.5) for n, name in enumerate("XY"))
        )
        for row in range(9)
    ]
    # Six fields follow three daily cycles, and three follow the weather of four sites.
    cycles, weather, site = random.random((3, 24)), random.random((30, 4)), random.integers(4, size=20)
    patterns = [TimePattern((1,) * 12, (1,) * 7, tuple(cycles[row // 2]), Clock("UTC")) for row in range(6)]
    places = np.flatnonzero(kg[6:].any(axis=0))
    emitters = [
        ProfiledSources(streams[:6], patterns, layers[:6], sparse.csr_array(kg[::-1]), 8 - np.arange(6)),
        VaryingSources(
            streams[6:],
            layers[6:],
            places,
            sparse.csr_array(kg[6:]),
            lambda hours, _: Series(site[places], weather[(hours - HOURS[0]).astype(int)]),
        ),
    ]
    time = np.zeros((9, 30, 20))
    time[:6] = (cycles / cycles.sum(axis=1, keepdims=True) / 365).repeat(2, axis=0)[:, np.arange(30) % 24, None]
    time[6:] = weather[:, site]
    plain = 1000 * np.einsum("fc,fs,ftc,fz->sftzc", kg, per_g, time, layers)

    stored = [
        fields.OutputVariable("X", "X", {}, scale),
        *(fields.OutputVariable(f"Y{name}", "Y", {}, 2.0, name) for name in "AB"),
    ]
    shape = {"t": None, "z": 3, "y": 4, "x": 5}
    file = NetcdfFile(tmp_path / "a.nc", flavour, compress, lambda head, _: head.dimensions(**shape), (*shape,), stored)
    file.write(HOURS, Emissions(emitters), Ledger(), Journal())
    expected = {"X": plain[0].sum(axis=0) * scale, "YA": 2 * plain[1, ::2].sum(axis=0), "YB": 2 * plain[1, 1::2].sum(0)}
    with netCDF4.Dataset(file.path) as written:
        for name, values in expected.items():
            np.testing.assert_allclose(written[name][:].reshape(30, 3, 20), values, rtol=1e-7)
    if flavour == "NETCDF4":
        with h5py.File(file.path) as written:
            assert written["X"].compression == ("gzip" if compress else None)
    summed = Emissions(emitters).rates(HOURS, summed=True)("Y", 2).amounts()
    np.testing.assert_allclose(summed[0], plain[1, :, :, 2].sum(axis=(0, 1)), rtol=1e-12)


@pytest.mark.parametrize("seed", range(5))
def test_remapping_by_slots_equals_remapping_piece_by_piece(seed):
    random = np.random.default_rng(seed)
    shares, by_cell, kg = thin(random, 7, 12), thin(random, 15, 9), thin(random, 7)
    pieces, zone = np.sort(random.choice(15, 12, replace=False)), random.integers(3, size=12)
    spread = Spread(
        [SourceField(*[None] * 7, np.flatnonzero(kg), kg[kg != 0])],
        None,
        np.arange(7),
        pieces,
        sparse.csr_array(shares),
        zone,
        [None] * 4,
    )
    chosen, beyond = random.random((2, 15))
    on_grid = spread.on_grid(Remap(sparse.csr_array(by_cell), chosen, beyond))
    ((*sums, cell_kg),) = on_grid.remapped()
    for found, weights in zip(sums, (np.ones(15), chosen, beyond), strict=True):
        np.testing.assert_allclose(found, np.bincount(zone, kg @ shares * weights[pieces], 4), rtol=1e-12)
    entries = list(map(Entries, on_grid.cells, cell_kg))
    plain = np.einsum("c,cp,pz,pg->zg", kg, shares, np.eye(4)[zone], by_cell[pieces])
    rows, expected = LooseRows([entries[:2], entries[2:]], 9), plain.reshape(2, 2, 9).sum(axis=1)
    np.testing.assert_allclose(rows.tocsr().toarray(), expected, rtol=1e-12)
    np.testing.assert_allclose(rows[[1]].toarray(), expected[1:], rtol=1e-12)
    np.testing.assert_allclose(rows.sum(axis=1), expected.sum(axis=1), rtol=1e-12)


@pytest.mark.parametrize("seed", range(5))
def test_the_cold_table_equals_the_bands_also_on_their_ends(seed):
    random, ends = np.random.default_rng(seed), [-np.inf, -10, 5, 15, 26, 45, np.inf]

    def band():
        spans = (np.sort(random.choice(ends, 2, replace=False)) for _ in range(2))
        return ColdBand(*np.concatenate(list(spans)), *random.normal(0, 0.1, 2), 2)

    quotients = [[band() for _ in range(count)] for count in (1, 2, 3, 3)]
    speed, temperature = random.choice([*ends[1:-1], *random.uniform(-20, 60, 20)], (2, 40, 6))
    plain = [cold_excess(bands, speed, temperature) for bands in quotients]
    np.testing.assert_allclose(ColdTable(quotients).excess(speed, temperature), plain, atol=1e-12)


def test_fleets_folded_together_equal_their_vehicles_summed(street):  # noqa: F811
    fleets = ["hermes_f003", "one", "hermes_f001"]
    book, road = terms_of(street, fleets), Road("rural")
    folder = FleetAverager(
        book, lambda _, term: [(0, 1.0)] * (term.method == "road_hot" and term.pollutant == "NOx"), 1
    )
    for fleet, table in zip(fleets, folder.fold(fleets, road, cold=False), strict=True):
        shares = zip(book.vehicles, book.shares[fleet], strict=True)
        each = [share * book.factors.hot(v, road, book.speeds)["NOx"] for v, share in shares if v.fuel != "ELEC"]
        np.testing.assert_allclose(1000 * table.kg_km.sum(axis=(0, 1)), np.sum(each, axis=0), rtol=1e-6)


@pytest.mark.parametrize("outside", [0, 4])
def test_the_ledger_of_links_holds_whether_most_lie_on_the_grid_or_off_it(street, outside):  # noqa: F811
    """Of equal links, two lie on the grid and one has a quarter there."""
    street.region((-6, 40, -2, 41), timezone="UTC")
    lines = ["LINESTRING (-3.5 40.2, -3.4 40.2)", "LINESTRING (-4.3 40.3, -3.9 40.3)"]
    links(street, *((line, {}) for line in [*lines, *["LINESTRING (-5.5 40.2, -5.4 40.2)"] * outside]))
    street.run(methods=["road_hot"], hours=1)
    link_kg, balance = 8760 * 0.838990, street.balance().loc["NOx"]
    assert balance.in_domain_kg == pytest.approx(2.25 * link_kg, rel=1e-5)
    assert balance.outside_domain_kg == pytest.approx((0.75 + outside) * link_kg, rel=1e-5)
    assert street.hourly().sum() == pytest.approx(2.25 * 838.990, rel=1e-5)
