"""Ships in port, against the check values of the reference tables."""

import numpy as np
import pytest

from tests.support.activities import kg

CALLS = "port,vessel,calls,gross_tonnage\n"


@pytest.mark.parametrize(
    ("vessel", "pollutant", "manoeuvring", "hotelling"),
    [
        ("container,1000,20000", "NOx", 63.2864, 260.195),
        ("cruise,1000,45000", "NOx", 77.3502, 484.561),
        ("liquid bulk,1000,9000", "SOx", 6.02676, 14.9756),
        ("ferry,1000,15000", "PM10", 5.51688, 0.369004),
    ],
)
def test_ships_give_the_check_values_at_their_docks(harbour, vessel, pollutant, manoeuvring, hotelling):
    harbour.table("ports", f"{CALLS}P,{vessel}", areas="areas.geojson")
    np.testing.assert_allclose(
        harbour.map_t(pollutant)[0], [0.75 * hotelling, 0.25 * hotelling, manoeuvring, 0], rtol=2e-5
    )


def test_sulphur_scales_and_a_port_needs_its_places(harbour):
    harbour.table(
        "ports", f"{CALLS}P,liquid bulk,1,9000", areas="areas.geojson", sulphur_percent={"bfo": 0.75, "mdo": 0.05}
    )
    assert kg(harbour, "pollutant")["SOx"] == pytest.approx((6.02676 + 14.9756) / 2, rel=1e-5)
    harbour.table("ports", f"{CALLS}Q,tug,1,300", areas="areas.geojson")
    harbour.refused("row 2: the port 'Q' has no place for hotelling")
