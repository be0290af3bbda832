"""A made-up road link, its fleet, and the fleet's emission factors."""

import pytest

from emisbase.db.queries.releases import current_release
from emisbase.etl.database import open_database
from emisbase.etl.sectors.roads.fleets import vehicle_factors
from emisbase.etl.sectors.roads.settings import RoadSettings
from emisbase.models.support.journal import Journal

FLEET = "fleet,category,fuel,segment,euro,technology,share\n"
DIESEL_4 = "PC,D,Medium,IV,DPF"
LINE = "LINESTRING (-3.9 40.1, -3.8 40.15, -3.6 40.1)"


@pytest.fixture
def street(work):
    """One link on which diesel Euro 4 cars drive 1000 km an hour at 15 km/h."""
    work.region(timezone="UTC")
    work.flat()
    work.table("fleets", f"{FLEET}one,{DIESEL_4},1")
    links(work)
    return work


def links(work, *more, temperature_c=10, first=(), **options):
    """Write the roads input: a link along LINE, and one more for each pair of a line and its changed columns."""
    link = {"aadt": 12000, "length_km": 2, "speed_kmh": 15, "heavy_share": 0, "fleet": "one"}
    features = [(LINE, link | dict(first)), *((line, link | changes) for line, changes in more)]
    work.features("roads", features, temperature_c=temperature_c, **options)


def vehicle_factors_of(work, fleets, **options):
    """Load the project and return the vehicle factors of these fleets."""
    work.command("load")
    with open_database() as db:
        settings = RoadSettings(kind="roads", path="", **options)
        return vehicle_factors(db, current_release(db, "test"), fleets, settings, Journal())
