"""Jobs limited to part of the inventory, and files per sector."""

import numpy as np
import pytest


@pytest.mark.parametrize(
    ("selection", "columns"),
    [
        ({"sectors": ["F_RoadTransport", "A"]}, [3, 3, 3, 103]),
        ({"categories": "Diesel"}, [2, 2, 2, 2]),
        ({"categories": "1A3bi"}, [3, 3, 3, 3]),
        ({"regions": "w", "pollutants": "nox"}, [7, 7, 0, 0]),
        ({"polygon": "POLYGON ((-3.755 39, -3 39, -3 42, -3.755 42, -3.755 39))"}, [3.57, 7, 0, 0]),
    ],
)
def test_a_job_takes_what_it_selects_and_lists_the_rest(mixed, selection, columns):
    np.testing.assert_allclose(mixed.map_t(**selection).sum(axis=0), columns, rtol=1e-5)
    assert mixed.balance().annual_kg["NOx"] == pytest.approx(1000 * sum(columns), rel=1e-5)
    rest = mixed.query("SELECT sum(mass_kg) FROM report.set_aside WHERE pollutant = 'NOx' AND reason LIKE 'not sel%'")
    assert rest.iloc[0, 0] + mixed.balance().annual_kg["NOx"] == pytest.approx(128_000, rel=1e-9)


@pytest.mark.parametrize(
    "selection", [{"sectors": "K"}, {"regions": "X"}, {"categories": "coal"}, {"polygon": "a.shp"}]
)
def test_a_selection_that_matches_nothing_is_refused(mixed, selection):
    mixed.job |= selection
    mixed.refused("[job.a]")


def test_one_file_per_sector(mixed):
    mixed.run(hours=1, output="out/{sector}.nc")
    assert [mixed.read("NOx", f"out/{name}.nc").sum() * 8760 / 1e6 for name in "ACF"] == pytest.approx([100, 16, 12])
    mixed.run(format="cmaq", output=None, file_per_sector=True)
    assert (
        mixed.read("CO", "out/C/emis_g_20190715.ncf").any() and not mixed.read("CO", "out/F/emis_g_20190715.ncf").any()
    )
    assert mixed.balance().written_kg["NOx"] == pytest.approx(128_000 / 8760)
