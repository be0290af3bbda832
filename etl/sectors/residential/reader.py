"""Kind `residential`: fuel burnt in homes and commercial buildings (Guevara et al. 2020, Eq. 1, 2 and 15 to 18)."""

from __future__ import annotations

from collections.abc import Collection

from emisbase.etl.activity.factor_tables import activity_key
from emisbase.etl.activity.mixes import whole_mix
from emisbase.etl.activity.rows import Activities, Defaults, InputRow
from emisbase.etl.config.inputs import InputFile, Rows
from emisbase.etl.sectors.residential.factor_tables import RESIDENTIAL_FACTORS
from emisbase.etl.sectors.residential.settings import ResidentialSettings
from emisbase.etl.tables.layout import Layout
from emisbase.etl.tables.table import one_of
from emisbase.models.support.activity_units import activity_measure
from emisbase.models.temporal.weather_profiles import OFFSET

_SECTORS = {"residential": "1A4bi", "commercial": "1A4ai"}
_WOOD_AT_HOME = "residential wood"


def read_residential(file: InputFile, settings: ResidentialSettings) -> Rows:
    """Turn amounts of fuel into activities by use, fuel and appliance."""
    activities = Activities(file, settings, Layout(["region", "fuel", "amount", "unit"], ["use", "appliance"]))
    table = activities.table
    wood_mix = whole_mix(settings.wood_appliances, "wood_appliances")
    factor_rows = activities.take_factors(RESIDENTIAL_FACTORS)
    rows = activities.rows(
        ["region", "use", "fuel", "appliance"],
        use=table.convert("use", one_of(_SECTORS)) if "use" in table else "residential",
        fuel=table.convert("fuel", activity_key),
        appliance=table.convert("appliance", activity_key, required=False),
        amount=table.numbers("amount"),
        measure=table.convert("unit", activity_measure),
    )
    for row in rows:
        appliances = {row.appliance or "": 1.0}
        if _is_wood_at_home(row) and not row.appliance:
            if wood_mix:
                appliances = wood_mix
            elif _WOOD_AT_HOME not in factor_rows:
                message = "the factors for wood depend on the appliance"
                table.problems.add(file.name, message, _remedy_for_wood(factor_rows), row.row_number)
        defaults = _defaults(activities, row)
        reported_as = _SECTORS[row.use], f"{row.use}_{row.fuel.replace(' ', '_')}"
        for appliance, share in appliances.items():
            amount = share * row.amount * row.measure.size, row.measure.unit
            activities.add(row, activity_key(row.use, row.fuel, appliance), amount, reported_as, defaults)
    return activities.finish()


def _is_wood_at_home(row: InputRow) -> bool:
    return row.fuel == "wood" and row.use == "residential"


def _defaults(activities: Activities, row: InputRow) -> Defaults:
    """A row's proxy and profiles. Wood serves heating alone, so its degree days have no offset for other uses."""
    is_wood = row.fuel == "wood"
    defaults = {
        "day": [activities.weather_profile("heating", "heating", {"offset": 0 if is_wood else OFFSET})],
        "proxy": ["population"],
        "speciation": ["residential_wood" if is_wood else "residential_fossil"],
    }
    if _is_wood_at_home(row):
        defaults |= {"proxy": ["rural > rural_population > population"], "hour": ["wood_burning"]}
    return defaults


def _remedy_for_wood(known_activities: Collection[str]) -> str:
    prefix = f"{_WOOD_AT_HOME} "
    appliances = [name.removeprefix(prefix).replace(" ", "_") for name in known_activities if name.startswith(prefix)]
    if not appliances:
        return f"Add a row '{_WOOD_AT_HOME}', or one for each appliance, to {RESIDENTIAL_FACTORS.name}."
    return f"Give an `appliance`, or the shares of {', '.join(appliances)} in `wood_appliances`."
