"""Kind `measurements`: month, week and hour profiles derived from a time series."""

from __future__ import annotations

from collections import defaultdict

import pandas as pd
import shapely

from emisbase.etl.config.inputs import InputFile, Rows
from emisbase.etl.files.vectors import POSITION_ALIASES, POSITION_COLUMNS, lonlat_shapes
from emisbase.etl.profiles.measurements.factor_tables import ELECTRICITY_FACTORS
from emisbase.etl.profiles.measurements.records import complete_records
from emisbase.etl.profiles.measurements.series import TIME_ALIASES, TIME_COLUMNS, read_series, refuse_repeated_times
from emisbase.etl.profiles.measurements.settings import MeasurementSettings
from emisbase.etl.profiles.time_profiles import area_name, lacking_variant
from emisbase.etl.reference.tables import IMPLIED_TIER, sector_tree
from emisbase.etl.tables.layout import Layout
from emisbase.etl.tables.table import Table, side_table
from emisbase.models.support.errors import BadValue, some
from emisbase.models.temporal import derivation
from emisbase.models.temporal.derivation import Profiles
from emisbase.models.temporal.time_profiles import DAY_TYPES, EVERY_DAY, TimeProfile, Variant

_DAY_GROUPS: dict[str, list[tuple[int, ...]]] = {
    "all": [EVERY_DAY],
    "day_type": list(DAY_TYPES.values()),
    "weekday": [(day,) for day in EVERY_DAY],
}
_USUAL_GROUPS = {"series": "day_type", "electricity": "all", "roadside_no2": "weekday"}
# ENTSO-E's headings.
_FUELS = {
    "hard_coal": "fossil hard coal",
    "lignite": "fossil brown coal/lignite",
    "gas": "fossil gas",
    "oil": "fossil oil",
    "biomass": "biomass",
}
_SITE_ALIASES = {"site": ("station", "ESTACION", "FEST")}

Derived = dict[tuple[str, str | None, str | None], Profiles]
"""By profile ID, area and pollutant."""


def read_measurements(file: InputFile, settings: MeasurementSettings) -> Rows:
    derived = _electricity(file, settings) if settings.method == "electricity" else _by_site(file, settings)
    columns = ["role", "name", "area", "weekdays", "weights", "pollutant"]
    rows = pd.DataFrame(
        [
            (role, name, area, list(days), weights.tolist(), pollutant)
            for (name, area, pollutant), profiles in derived.items()
            for (role, days), weights in profiles.items()
        ],
        columns=columns,
        dtype=object,
    ).assign(line=0, standard_time=False)
    for (role, name), variants in rows.groupby(["role", "name"]):
        if lacking := lacking_variant(TimeProfile(role, [Variant(*row) for row in variants[columns[2:5]].to_numpy()])):
            file.journal.warn(f"The measurements give no {role} profile '{name}', as they have no {lacking}.")
            rows = rows.drop(variants.index)
    if rows.empty:
        raise BadValue("the measurements support no profile", "Give at least a whole day, week or year of them.")
    file.journal.note(f"Derived {some(rows['role'].unique())} profiles: {some(rows['name'].unique(), 10)}.")
    tables = {"time_profile": rows.drop(columns="pollutant")}
    if settings.assign:
        keys = {
            "tier": IMPLIED_TIER,
            "sector": sector_tree().code(settings.assign.sector),
            "region": settings.assign.region,
        }
        named = rows[["line", "role", "name", "pollutant"]].drop_duplicates()
        tables["assignment"] = named.rename(columns={"name": "profile"}).assign(**keys)
    return tables


def _day_groups(settings: MeasurementSettings) -> list[tuple[int, ...]]:
    return _DAY_GROUPS[settings.hours_by or _USUAL_GROUPS[settings.method]]


def _electricity(file: InputFile, settings: MeasurementSettings) -> Derived:
    aliases = {fuel: (heading, f"generation {heading}") for fuel, heading in _FUELS.items()}
    table = Table(file, settings, Layout(optional=[*TIME_COLUMNS, *_FUELS], aliases=TIME_ALIASES | aliases))
    if not (fuels := [fuel for fuel in _FUELS if fuel in table]):
        raise BadValue(f"there is no column for any of {some(_FUELS)}", "Name them with `columns`.")
    table.others = []
    rows = read_series(table, settings, fuels, pd.Series("all", table.lines))
    refuse_repeated_times(table, rows, settings.timezone)
    kept = rows[~rows["time"].dt.year.isin(settings.exclude_years)]
    shares = derivation.main_fuel_shares(kept[fuels].mean().fillna(0).to_dict())
    file.journal.note(
        "Fuels above 10 %, rescaled: " + some(f"{fuel} {share:.1%}" for fuel, share in shares.items()) + "."
    )
    records = {fuel: complete_records(rows, fuel, settings, file.journal)["all"] for fuel in shares}
    by_fuel = {fuel: derivation.series_profiles(record, _day_groups(settings)) for fuel, record in records.items()}
    return {
        (f"{settings.id}_{row['pollutant']}", None, row["pollutant"]): derivation.pollutant_profiles(
            by_fuel, shares, {fuel: float(row[fuel]) for fuel in shares}
        )
        for row in file.factors(ELECTRICITY_FACTORS)
    }


def _by_site(file: InputFile, settings: MeasurementSettings) -> Derived:
    layout = Layout(optional=[*TIME_COLUMNS, "value", "site", "area", "group"], aliases=TIME_ALIASES | _SITE_ALIASES)
    table = Table(file, settings, layout)
    names = table.convert("site", _site_code) if "site" in table else pd.Series("all", table.lines)
    sites = _site_table(file, settings) if settings.sites else _classes(table, names)
    if settings.sites:
        if not (wanted := names.isin(sites.index)).any():
            raise BadValue(f"none of the chosen sites ({some(sites.index)}) is in the series", "Check `sites`.")
        if absent := sites.index.difference(names.dropna()).tolist():
            file.journal.note(f"These chosen sites are not in the series: {some(absent)}.")
        table.keep(wanted)
    elif settings.centre:
        raise BadValue("`centre` needs the sites' positions", 'Add sites = {path = "FILE"}.')
    rows = read_series(table, settings, ["value"], names[table.lines])
    refuse_repeated_times(table, rows, settings.timezone)
    site_of = dict(zip(rows["site"], names[rows["line"]], strict=True))
    method = derivation.roadside_profiles if settings.method == "roadside_no2" else derivation.series_profiles
    groups, short = defaultdict(list), []
    for site, record in complete_records(rows, "value", settings, file.journal).items():
        area, group = sites.loc[site_of[site]]
        if profiles := method(record, _day_groups(settings)):
            groups[f"{settings.id}_{group}" if group else settings.id, area, None].append(profiles)
        else:
            short.append(site)
    if short:
        file.journal.note(f"Left out for too few days, or for measuring nothing: {some(short)}.")
    return {key: derivation.weighted_mean(members) for key, members in groups.items()}


def _classes(table: Table, names: pd.Series) -> pd.DataFrame:
    """Each site's area and group."""
    classes = {"area": table.convert("area", area_name, required=False), "group": table.codes("group", required=False)}
    return pd.DataFrame(classes, dtype=object).set_axis(names).groupby(level=0).head(1)


def _site_table(file: InputFile, settings: MeasurementSettings) -> pd.DataFrame:
    assert settings.sites is not None
    table = side_table(file, settings.sites, Layout(["site"], ["area", "group", *POSITION_COLUMNS], POSITION_ALIASES))
    if centre := settings.centre:
        points = lonlat_shapes(table).map(shapely.centroid)
        table.keep(points.map(lambda at: bool(at) and derivation.in_city_box(at.x, at.y, centre.lon, centre.lat)))
    return _classes(table, table.convert("site", _site_code))


def _site_code(text: str) -> str:
    """The series and the list of sites may differ in case and in leading zeros."""
    return text.lstrip("0") or "0" if text.isdigit() else text.upper()
