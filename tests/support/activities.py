"""Made-up inputs of the activity-based sectors, and the masses that they give."""

import numpy as np
import pytest

FUELS = "region,fuel,amount,unit\n"
CROPS = "region,crop,area_ha,n_kg_ha\n"


@pytest.fixture
def town(work):
    """One region whose homes burn wood and natural gas."""
    work.region(timezone="UTC")
    work.table("residential", f"{FUELS}R,wood,100,GJ\nR,Natural gas,1,TJ", wood_appliances={"stove": 1})
    return work


@pytest.fixture
def farm(work):
    """One region on UTC, with no sources yet."""
    work.region(timezone="UTC")
    return work


def kg(work, *keys):
    """Load the project and return kilograms a year, by these columns of report.annual_emission."""
    work.command("load")
    return {key: tonnes * 1000 for key, tonnes in work.annual_t(*keys).items()}


def daily(work, variable):
    """Run all of 2019 and return the variable's sum over the grid for each day."""
    work.run(start="2019-01-01", hours=8760)
    return work.hourly(variable).reshape(365, 24).sum(axis=1)


def bell(peak, sigma):
    """A normal distribution over the 365 days of a year."""
    return np.exp(-((np.arange(1, 366) - peak) ** 2) / (2 * sigma**2)) / (sigma * np.sqrt(2 * np.pi))


def side(work, name, features):
    """Write features to a file that an option can name, without making the file an input."""
    work.features("side", features, file=name)
    work.inputs.pop()
    return name


@pytest.fixture
def harbour(work):
    """One region, and a file with the docks and the manoeuvring path of the port P."""
    work.region(timezone="UTC")
    docks = [("POINT (-3.9 40.1)", "hotelling", 3), ((-3.4, 40.1, -3.3, 40.2), "hotelling", 1)]
    places = [*docks, ("LINESTRING (-2.9 40.1, -2.8 40.1)", "manoeuvring", 1)]
    side(work, "areas.geojson", [(shape, {"port": "P", "phase": phase, "weight": n}) for shape, phase, n in places])
    return work
