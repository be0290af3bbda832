"""The sector's factor tables. Their built-in rows are in factors/."""

from __future__ import annotations

from pathlib import Path

from emisbase.etl.reference.factor_tables import FactorTable, Number, Text, share, signed

_FOLDER = Path(__file__).parent / "factors"
_FUELS = ("petrol", "diesel", "lpg", "cng")
_VEHICLE_KINDS = ("car", "van", "truck", "bus", "motorcycle", "moped")
_STANDARDS = ("0", "1", "2", "3", "4", "5", "6abc", "6dt", "6d")
CANISTERS = ("none", "small", "medium", "large")
EVAPORATION_BANDS = ("below_10", "below_15", "below_25", "from_25")


def _trait(name: str, description: str, *choices: str) -> Text:
    """A key by which rows are matched to vehicles."""
    return Text(name, f"{description}. Null fits any, and | separates choices", False, choices=choices, several=True)


_KIND = _trait("kind", "The kind of vehicle", *_VEHICLE_KINDS)
_ENERGY = _trait("energy", "What it runs on", *_FUELS, "electric")
_STANDARD = _trait("standard", "Its Euro standard", *_STANDARDS)
_SIZE = _trait("size", "Its size", "small", "medium", "large")
_BUILD = _trait("build", "Its build", "plain", "hybrid", "articulated")
_MODE = _trait("mode", "The driving mode, or cold for the distance driven cold", "urban", "rural", "highway", "cold")
_QUANTITY = _trait("pollutant", "The guidebook's quantity; EC is energy", "CO", "NOx", "VOC", "PM", "EC")

ROAD_COLD_QUOTIENTS = FactorTable(
    "road_cold_quotients",
    "Cold over hot exhaust, a x speed + b x temperature + c, by ranges of both",
    _FOLDER,
    [
        _ENERGY,
        _STANDARD,
        _SIZE,
        _QUANTITY,
        Number("v_min", "The lowest speed, in km/h; null for no limit", required=False),
        Number("v_max", "The speed at which the range ends, in km/h; null for no limit", required=False),
        signed("t_min", "The lowest temperature, in degrees Celsius; null for no limit", required=False),
        signed("t_max", "The temperature at which the range ends; null for no limit", required=False),
    ],
    [signed("a", "Per km/h"), signed("b", "Per degree Celsius"), signed("c", "The constant")],
)
ROAD_COLD_REDUCTIONS = FactorTable(
    "road_cold_reductions",
    "The share of the cold distance that counts, bc0 + bc1 x trip length",
    _FOLDER,
    [_ENERGY, _STANDARD, _QUANTITY],
    [signed("bc0", "The constant"), signed("bc1", "Per km of the trip")],
)
ROAD_COLD_CH4 = FactorTable(
    "road_cold_ch4",
    "CH4 over the distance driven cold",
    _FOLDER,
    [_KIND, _ENERGY, _STANDARD],
    [Number("mg_km", "The factor, in mg/km")],
)
ROAD_NH3 = FactorTable(
    "road_nh3",
    "NH3 factors, base x (a x odometer reading + b)",
    _FOLDER,
    [_KIND, _ENERGY, _STANDARD, _MODE],
    [Number("base", "The base factor, in mg/km"), signed("a", "Per km on the odometer"), signed("b", "The constant")],
)
ROAD_NO2 = FactorTable(
    "road_no2",
    "The shares of NO2 and HONO in road NOx. The first row that fits holds",
    _FOLDER,
    [_KIND, _ENERGY, _STANDARD],
    [share("no2", "The share of NO2"), share("hono", "The share of HONO")],
)
ROAD_MILEAGE = FactorTable(
    "road_mileage",
    "The correction of hot exhaust for a vehicle's mileage, a x odometer reading + b",
    _FOLDER,
    [_KIND, _ENERGY, _STANDARD, _SIZE, _QUANTITY],
    [
        Number("cap_km", "The odometer reading from which the correction stays at its cap, in km"),
        signed("a_urban", "Per km on the odometer, up to 19 km/h"),
        signed("b_urban", "The constant, up to 19 km/h"),
        Number("cap_urban", "The cap, up to 19 km/h"),
        signed("a_road", "Per km on the odometer, from 63 km/h"),
        signed("b_road", "The constant, from 63 km/h"),
        Number("cap_road", "The cap, from 63 km/h"),
    ],
)
ROAD_ODOMETERS = FactorTable(
    "road_odometers",
    "Mean odometer readings, for fleets that state none",
    _FOLDER,
    [_KIND, _ENERGY, _STANDARD, _SIZE],
    [Number("km", "The reading, in km")],
)
ROAD_FUELS = FactorTable(
    "road_fuels",
    "The properties of road fuels, from which CO2 and SOx follow",
    _FOLDER,
    [Text("energy", "The fuel", choices=_FUELS)],
    [
        Number("mj_per_kg", "The calorific value, in MJ/kg", minimum=1),
        Number("h_to_c", "Atoms of hydrogen per atom of carbon"),
        Number("o_to_c", "Atoms of oxygen per atom of carbon"),
        Number("sulphur_ppm", "Sulphur, in mg/kg"),
    ],
)
ROAD_WEAR = FactorTable(
    "road_wear",
    "Wear and resuspension factors. The first row that fits holds",
    _FOLDER,
    [_KIND, _ENERGY, _BUILD],
    [
        *(Number(name, f"Total particles from {name} wear, in g/km") for name in ("tyre", "brake", "road")),
        Number("resuspension", "PM10 from resuspension, in g/km"),
    ],
)
ROAD_EVAPORATION = FactorTable(
    "road_evaporation",
    "Diurnal evaporation from parked petrol vehicles",
    _FOLDER,
    [
        Text("vehicle", "The kind of vehicle", choices=("car", "moped", "motorcycle", "motorcycle_2s")),
        Number("up_to_cm3", "The largest engine of the class, in cm3; null for no limit", required=False),
        Text("canister", "The size of its carbon canister", choices=CANISTERS),
    ],
    [
        Number(band, f"Grams of NMVOC per vehicle and day, at a daily mean {band.replace('_', ' ')} degrees Celsius")
        for band in EVAPORATION_BANDS
    ],
)

# What the emissions of road links are computed from, besides the hot exhaust coefficients.
LINK_TABLES = (
    ROAD_COLD_QUOTIENTS,
    ROAD_COLD_REDUCTIONS,
    ROAD_COLD_CH4,
    ROAD_NH3,
    ROAD_NO2,
    ROAD_MILEAGE,
    ROAD_ODOMETERS,
    ROAD_FUELS,
    ROAD_WEAR,
)
BUILT_IN_COEFFICIENTS = _FOLDER / "road_coefficients.csv"
BUILT_IN_FLEETS = _FOLDER / "fleets.csv"
