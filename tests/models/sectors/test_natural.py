"""The equations of the natural sources, against the check values of the reference tables."""

import numpy as np
import pytest

from emisbase.models.sectors.natural import biogenic, ocean, soil


def test_megans_check_values():
    assert biogenic.leaf_area_activity(5) == pytest.approx(1.000208)
    assert biogenic.temperature_activity(np.array([303, 293]), np.array([297, 290]), 95, 2) == pytest.approx(
        [1.065634, 0.291932], abs=1e-6
    )
    assert biogenic.light_activity(0.866, 0.6, 400) == pytest.approx(0.997632)
    ages = biogenic.leaf_ages(np.array([2, 4, 1.0]), np.array([2, 3, 4.0]), np.full(3, 300), 30)
    assert np.array([0.05, 0.6, 1, 0.9]) @ ages[:, 0] == pytest.approx(0.95)
    np.testing.assert_allclose(ages[:, 1:].T, [[0, 0, 0.75, 0.25], [0.125, 0.1625, 0.7125, 0]])


def test_the_soils_check_values():
    assert 0.36 * soil.wet_response(np.array([5, 20, -3])) == pytest.approx([0.504, 2.82455, 0], abs=1e-5)
    assert 2.65 * soil.dry_response(20) == pytest.approx(1.76667, abs=1e-5)
    assert soil.canopy_share(0.018, 3.6) == pytest.approx(0.63787, abs=1e-5)
    assert soil.pulse(np.array([0.5, 3, 10, 20]), 1) == pytest.approx([1, 5.003, 9.999, 14.993], abs=1e-3)


def test_the_oceans_check_values():
    assert ocean.diffusion_cm2_s("CH3I", 20) == pytest.approx(1.07e-5, rel=5e-3)
    assert ocean.dms_schmidt(20) == pytest.approx(2855.7 - 3552.6 + 2417.52 - 931.6 + 151.5888)
    assert ocean.viscosity_cm2_s(20, 0, 1000) == pytest.approx(0.01002)
