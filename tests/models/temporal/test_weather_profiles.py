"""The equations of day profiles from the weather, against the reference's check values."""

import numpy as np
import pytest

from emisbase.models.temporal import weather_profiles as tempo


def test_the_reference_check_values():
    degree_days = tempo.heating_degree_days(5.0, 15.5)
    assert [tempo.heating_factor(degree_days, 4, f) / 365 for f in (0.2, 0)] == pytest.approx(
        [0.00644977, 0.00719178], 1e-6
    )
    temperature = np.array([-10.0, 5, 20])
    np.testing.assert_allclose(tempo.open_barn(temperature), [2.3383, 4.3332, 11.0918], atol=6e-5)
    np.testing.assert_allclose(tempo.closed_barn(temperature), [6.4517, 9.3364, 13.0464], atol=6e-5)
    np.testing.assert_allclose(tempo.storage(temperature, 3), [1.3306, 5.5736, 19.1412], atol=6e-5)
    assert tempo.grazing(170, 15, 3) == pytest.approx(0.01053467, rel=1e-6)
    np.testing.assert_allclose(tempo.diesel_nox_penalty(np.array([-5, 10, 17.9999, 18])), [1.64, 1.3, 1.028, 1], 1e-5)
    np.testing.assert_allclose(tempo.petrol_cold_start(np.array([10, 30]), 0.038), [np.exp(0.038 * 25), 1])
