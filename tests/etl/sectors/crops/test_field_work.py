"""Crop operations and machinery, against the check values of the reference tables."""

import pytest

from tests.support.activities import daily, kg


def test_crop_operations_follow_their_calendars(farm):
    farm.table("crop_operations", "region,crop,area_ha,climate\nR,wheat,100,dry\nR,olive,5,dry")
    assert kg(farm, "pollutant") == pytest.approx({"PM10": 470, "PM2_5": 21.8})
    assert "no dust factor for olive" in farm.messages
    for category, peak in {"wheat_harvest": 211, "wheat_cultivation": 332}.items():
        farm.job["categories"] = category
        assert abs(daily(farm, "PM10").argmax() - peak) < 31


def test_machinery_gives_the_check_values(farm):
    rows = "R,tractor,Stage II,1,60,844.2\nR,harvester,uncontrolled diesel,1,150,321.8\n"
    header = "region,machine,stage,count,power_kw,hours\n"
    farm.table("machinery", f"{header}{rows}R,two-wheel tractor,uncontrolled petrol,1,5,50")
    found = kg(farm, "category", "pollutant")
    found = [found[key] for key in (("tractor", "NOx"), ("harvester", "PM10"), ("two_wheel_tractor", "CO"))]
    assert found == pytest.approx([139.711, 21.2913, 56.7], rel=1e-5)
    farm.table("machinery", f"{header}R,tractor,V,1,100,10")
    farm.refused("'tractor v' is not among the machines")
    (farm.folder / "machines.csv").write_text("machine,like\ntractor_v,tractor_iiib\n")
    farm.inputs[-1]["parameters"] = "machines.csv"
    farm.refused("no emission factor for 'tractor v'")
    farm.table("emission_factors", "method,activity,pollutant,factor,unit\nmachinery,tractor_V,NOx,0.4,g/kWh")
    assert kg(farm, "pollutant") == pytest.approx({"NOx": 0.2})
