"""Every reader honours the unit that it is given, and refuses a unit that it does not know."""

import pandas as pd
import pytest

from emisbase.models.support.activity_units import activity_measure, factor_measure
from tests.support.readers import CAMS, EMEP, FACILITY, as_map, by_source, gridded_kg, refused

NO2_PER_N, NO2_PER_NO = 46.0055 / 14.0067, 46.0055 / 30.0061


@pytest.mark.parametrize(
    ("basis", "factor"), [("", 1), (" NO2", 1), (" NO", NO2_PER_NO), (" N", NO2_PER_N), (" (as N)", NO2_PER_N)]
)
def test_every_reader_of_masses_knows_what_nox_is_weighed_as(read, basis, factor):
    unit, listed = f"t{basis}", CAMS + "1.55;40.025;ESP;2019;A;A;0.5\n1.5;40;ESP;2019;A;P;1.5"
    activity = FACILITY + f"activity,activity_unit,pollutant,factor,factor_unit\nP,1,40,A,2,TJ,NOx,1,kg{basis}/GJ"
    found = [
        read("totals", f"region,sector,pollutant,amount,unit\nR,A,NOx,2,{unit}")["total"]["mass_kg"].sum(),
        read("facilities", FACILITY + f"NOx,unit\nP,1,40,A,2,{unit}")["facility"]["mass_kg"].sum(),
        read("facilities", activity)["facility"]["mass_kg"].sum(),
        gridded_kg(read("gridded", as_map([[2, 0], [0, 0]], f"{unit} yr-1"), pollutant="NOx", nox_as="NO2")),
        gridded_kg(read("gridded", by_source([2], f"{unit}/year"))),
        gridded_kg(read("gridded", listed, unit=unit)),
        gridded_kg(read("gridded", listed, unit="t", nox_as=basis.strip(" ()as") or None)),
        gridded_kg(read("gridded", EMEP + f"ES;2019;A;NOx;1.55;40.05;{unit};2")),
        2000 * factor_measure(f"kg AAP-1{basis.replace('(as N)', 'N')}", "NOx").size,
    ]
    assert found == pytest.approx([2000 * factor] * len(found))


def test_rates_and_fluxes_are_not_taken_for_a_years_mass(read):
    assert gridded_kg(read("gridded", by_source([2], "kg s-1"))) == pytest.approx(2 * 365 * 86_400)
    per_second = as_map([[2, 0], [0, 0]], "KG S-1")
    assert gridded_kg(read("gridded", per_second, pollutant="SOx")) == pytest.approx(2 * 365 * 86_400)
    with refused("is a flux"):
        read("gridded", by_source([2], "kg m-2 s-1"))
    for unit in ("GJ per day", "GJ d-1", "t / month"):
        with refused(unit):
            activity_measure(unit)
    assert activity_measure("GJ per year") == activity_measure("GJ")


@pytest.mark.parametrize("unit", ["tons", "lb", "kg/day", "MT", "t P"])
def test_an_unknown_unit_is_never_taken_for_a_default(read, unit):
    for kind, content, options in [
        ("totals", f"region,sector,pollutant,amount,unit\nR,A,NOx,2,{unit}", {}),
        ("totals", f"region,sector,CO (t),NOx ({unit})\nR,A,1,2", {}),
        ("facilities", FACILITY + f"pollutant,amount,unit\nP,1,40,A,NOx,2,{unit}", {}),
        ("emission_factors", f"method,activity,pollutant,factor,unit\nports,a,NOx,2,{unit}/GJ", {}),
        ("speciation_profiles", f"id,mechanism,pollutant,species,factor,unit\nS,m,NOx,X,1,{unit}", {}),
        ("gridded", EMEP + f"ES;2019;A;NOx;1.55;40.05;{unit};2", {}),
        ("gridded", as_map([[2, 0], [0, 0]], f"{unit} week-1"), {"pollutant": "NOx"}),
        ("gridded", by_source([2], f"{unit} week-1"), {}),
    ]:
        with refused(unit):
            read(kind, content, **options)
    weather = as_map([[2, 0], [0, 0]], unit).rename(ene="si10").expand_dims(time=pd.to_datetime(["2019-01-01"]))
    with refused(unit):
        read("weather", weather)
