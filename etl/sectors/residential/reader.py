"""Kind `residential`: fuel burnt in homes and commercial buildings (Guevara et al. 2020, Eq. 1, 2 and 15 to 18)."""

from __future__ import annotations

from emisbase.etl.activity.factor_tables import activity_key
from emisbase.etl.activity.mixes import whole_mix
from emisbase.etl.activity.rows import Activities
from emisbase.etl.config.inputs import InputFile, Rows
from emisbase.etl.sectors.residential.factor_tables import RESIDENTIAL_FACTORS
from emisbase.etl.sectors.residential.settings import ResidentialSettings
from emisbase.etl.tables.layout import Layout
from emisbase.etl.tables.table import one_of
from emisbase.models.support.activity_units import activity_measure
from emisbase.models.temporal.weather_profiles import OFFSET

_SECTORS = {"residential": "1A4bi", "commercial": "1A4ai"}
_APPLIANCES = "fireplace, stove, efficient_stove, ecolabelled, boiler and pellets"


def read_residential(file: InputFile, settings: ResidentialSettings) -> Rows:
    activities = Activities(file, settings, Layout(["region", "fuel", "amount", "unit"], ["use", "appliance"]))
    table, mix = activities.table, whole_mix(settings.wood_appliances, "wood_appliances")
    activities.take_factors(RESIDENTIAL_FACTORS)
    rows = activities.rows(
        ["region", "use", "fuel", "appliance"],
        use=table.convert("use", one_of(_SECTORS)) if "use" in table else "residential",
        fuel=table.convert("fuel", activity_key),
        appliance=table.convert("appliance", activity_key, required=False),
        amount=table.numbers("amount"),
        measure=table.convert("unit", activity_measure),
    )
    for row in rows:
        wood = row.fuel == "wood"
        at_home = wood and row.use == "residential"
        defaults = {
            "day": [activities.weather_profile("heating", "heating", {"offset": 0 if wood else OFFSET})],
            "proxy": ["rural > rural_population > population" if at_home else "population"],
            "speciation": ["residential_wood" if wood else "residential_fossil"],
            **({"hour": ["wood_burning"]} if at_home else {}),
        }
        appliances = mix if at_home and not row.appliance else {row.appliance or "": 1.0}
        if not appliances:
            remedy = f"Give an `appliance`, or the shares of {_APPLIANCES} in `wood_appliances`."
            table.problems.add(file.name, "the factors for wood depend on the appliance", remedy, row.line)
        for appliance, share in appliances.items():
            amount = share * row.amount * row.measure.size, row.measure.unit
            reported_as = _SECTORS[row.use], f"{row.use}_{row.fuel.replace(' ', '_')}"
            activities.add(row, activity_key(row.use, row.fuel, appliance), amount, reported_as, defaults)
    return activities.finish()
