"""What totals and facilities share: sectors, and masses by pollutant in one column or in one column each."""

from __future__ import annotations

import re
from collections.abc import Sequence

import pandas as pd

from emisbase.etl.config.inputs import AmountSettings
from emisbase.etl.reference.tables import sector_tree
from emisbase.etl.tables.cells import cell_text
from emisbase.etl.tables.dates import year_number
from emisbase.etl.tables.table import Table
from emisbase.models.support.errors import BadValue, some
from emisbase.models.support.pollutants import find_pollutant, kg_per_unit, pollutant_name

AMOUNT_COLUMNS = ("pollutant", "amount", "unit", "year", "category")
AMOUNT_ALIASES = {"sector": ("gnfr", "nfr", "snap"), "amount": ("number/flag", "value", "emission"), "unit": ("units",)}
ROLES = ("month", "week", "day", "hour", "vertical", "speciation")
NOTATION_KEYS = ("NA", "NE", "NO", "NR", "IE", "C")
# As in 'NOx (as NO2) (kt)' and 'NOx [t/yr]', and CoCO2's 'nox_emis_ty' for tonnes a year.
_HEADINGS = (re.compile(r"(.+?)\s*[(\[]([^()\[\]]+)[)\]]"), re.compile(r"(.+)_emis_(t)y"), re.compile(r"(.+)[_ ](\w+)"))


def read_sectors(table: Table) -> pd.Series:
    sectors = table.convert("sector", sector_tree().code)
    for code in sectors.dropna().unique():
        if caution := sector_tree().sectors[code].caution:
            table.file.journal.warn(f"{code} {caution}")
    return sectors


def read_years(table: Table) -> pd.Series:
    return table.convert("year", year_number, required="year" in table)


def own_profiles(table: Table, roles: Sequence[str]) -> list[dict[str, str]]:
    """Each row's own profile IDs, by role."""
    names = zip(*(table.texts(role, required=False) for role in roles), strict=True)
    return [{role: name for role, name in zip(roles, row, strict=True) if name} for row in names]


def has_masses(table: Table, settings: AmountSettings) -> bool:
    return "amount" in table or bool(_pollutant_columns(table, settings))


def read_masses(table: Table, settings: AmountSettings, optional: bool = False) -> pd.DataFrame:
    """Columns pollutant, mass_kg and notation, indexed by line. A line appears once for each of its pollutants."""
    extra = table.file.extra_pollutants
    columns = {} if "pollutant" in table and not settings.pollutants else _pollutant_columns(table, settings)
    if not columns:
        table.require("pollutant", "amount", "unit")
        if settings.unknown_pollutants == "skip":
            _skip_unknown_pollutants(table)
        pollutants = table.convert("pollutant", lambda text: pollutant_name(text, extra), required=not optional)
        units = table.texts("unit", required=not optional)
        table.refuse(
            (table.cells["amount"] != "") & (units.isna() | pollutants.isna()) & optional,
            lambda _: "an amount lacks its pollutant or unit",
            "Fill it in.",
        )
        return _masses(table, "amount", pollutants, units, required=not optional).dropna(
            how="all", subset=["mass_kg", "notation"]
        )
    table.expect_numbers(*columns)
    each = []
    for heading, (pollutant, unit) in columns.items():
        if unit is None and "unit" not in table:
            remedy = 'Add fill = {unit = "t"}, with the true unit.'
            table.problems.add(table.file.name, f"the column '{heading}' has no unit", remedy)
        units = table.texts("unit") if unit is None else pd.Series(unit, table.lines)
        each.append(_masses(table, heading, pd.Series(pollutant, table.lines), units, required=False))
    masses = pd.concat(each).sort_index(kind="stable")
    return masses[masses["mass_kg"].notna() | masses["notation"].notna()]


def _skip_unknown_pollutants(table: Table) -> None:
    names = table.texts("pollutant").fillna("")
    known = names.map(lambda text: find_pollutant(text, table.file.extra_pollutants) is not None)
    if not known.all():
        table.file.journal.note(f"Skipped {(~known).sum()} rows of other pollutants: {some(names[~known].unique())}.")
    table.keep(known)


def _pollutant_columns(table: Table, settings: AmountSettings) -> dict[str, tuple[str, str | None]]:
    """The pollutant, and the unit if the heading holds it, of each column of masses."""
    extra = table.file.extra_pollutants
    if settings.pollutants:
        named = {table.claim(theirs): pollutant_name(ours, extra) for ours, theirs in settings.pollutants.items()}
        return {heading: (pollutant, _unit_in(heading, pollutant)) for heading, pollutant in named.items()}
    columns: dict[str, tuple[str, str | None]] = {}
    for heading in table.others:
        if pollutant := find_pollutant(heading, extra):
            columns[heading] = pollutant, None
        for match in filter(None, (pattern.fullmatch(heading) for pattern in _HEADINGS)):
            if (pollutant := find_pollutant(match[1], extra)) and (unit := _unit_in(heading, pollutant)):
                columns[heading] = pollutant, unit
        bracketed = _HEADINGS[0].fullmatch(heading)
        if heading not in columns and bracketed and (pollutant := find_pollutant(bracketed[1], extra)):
            remedy = "Correct it, or name the columns to read with `pollutants`, and their unit with `fill`."
            message = f"in the heading '{heading}', '{bracketed[2]}' is no known unit of {pollutant}"
            table.problems.add(table.file.name, message, remedy)
    if columns:
        table.file.journal.note(f"Read one column per pollutant: {some(columns, 20)}.")
    return columns


def _unit_in(heading: str, pollutant: str) -> str | None:
    for match in filter(None, (pattern.fullmatch(heading) for pattern in _HEADINGS)):
        try:
            kg_per_unit(match[2], pollutant)
        except BadValue:
            continue
        return match[2]
    return None


def _masses(table: Table, column: str, pollutants: pd.Series, units: pd.Series, required: bool) -> pd.DataFrame:
    amounts = table.numbers(column, required, minimum=float("-inf"), blank_for=NOTATION_KEYS)
    keys = table.cells[column].map(lambda cell: cell_text(cell).upper())
    pairs = pd.DataFrame({"unit": units, "pollutant": pollutants})
    kg = {}
    for line, unit, pollutant in pairs[amounts.notna()].dropna().drop_duplicates().itertuples():
        with table.problems.collecting(table.file.name, int(line)):
            kg[unit, pollutant] = kg_per_unit(unit, pollutant)
    # Adjustments to a national total are the one thing that countries report below zero.
    adjustment = table.cells.get("sector", amounts).map(lambda cell: "ADJUST" in str(cell).upper())
    table.refuse(
        (amounts < 0) & ~adjustment,
        lambda line: f"in '{column}', {cell_text(table.cells[column][line])} is negative",
        "Give a mass of zero or more.",
    )
    return pd.DataFrame(
        {
            "pollutant": pollutants,
            "mass_kg": amounts * [kg.get(pair, 0.0) for pair in pairs.itertuples(index=False, name=None)],
            "notation": keys.where(keys.isin(NOTATION_KEYS), None),
        }
    )


def without_repeats(table: Table, settings: AmountSettings, rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    if settings.duplicates == "refuse":
        table.refuse_repeats(rows[keys], 'Keep one, tell them apart with `category`, or set duplicates = "add".')
        table.check()
        return rows
    table.check()
    rows = rows.reset_index(drop=True)
    rows["mass_kg"] = rows.groupby(keys, dropna=False)["mass_kg"].transform("sum", min_count=1)
    rows["notation"] = rows["notation"].where(rows["mass_kg"].isna(), None)
    return rows.drop_duplicates(keys)
