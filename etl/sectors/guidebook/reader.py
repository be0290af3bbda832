"""Kind `activities`: any activity with a Tier 1 or Tier 2 factor in the export of the EEA's factor database."""

from __future__ import annotations

import re
from collections import defaultdict
from typing import Any, NamedTuple

from emisbase.etl.activity.factor_tables import activity_key
from emisbase.etl.activity.rows import Activities
from emisbase.etl.config.inputs import InputFile, Rows
from emisbase.etl.reference.tables import sector_tree
from emisbase.etl.sectors.guidebook.settings import GuidebookSettings
from emisbase.etl.tables.layout import Layout, squash
from emisbase.etl.tables.numerals import parse_number
from emisbase.etl.tables.table import side_table
from emisbase.models.support.activity_units import activity_measure
from emisbase.models.support.errors import BadValue, some
from emisbase.models.support.pollutants import find_pollutant, pollutant_name

_KEYS = ("tier", "table", "technology", "fuel", "abatement", "factor_region")
_EXPORT = Layout(["nfr", *_KEYS, "pollutant", "value", "unit"], aliases={"tier": ["type"], "factor_region": ["region"]})
_PERCENT = re.compile(r"%\s*of\s+([\w.]+)\*?", re.IGNORECASE)


class _Factor(NamedTuple):
    keys: dict[str, str]
    pollutant: str
    value: str
    unit: str


def read_activities(file: InputFile, settings: GuidebookSettings) -> Rows:
    layout = Layout(["region", "sector", "amount", "unit"], _KEYS, {"sector": ["nfr"]})
    activities = Activities(file, settings, layout, "activity")
    table = activities.table
    with file.problems.collecting(file.name):
        export = _read_export(file, settings)
    wanted = [pollutant_name(name, file.extra_pollutants) for name in settings.pollutants]
    rows = activities.rows(
        ["region", *_KEYS],
        sector=table.convert("sector", sector_tree().code),
        amount=table.numbers("amount"),
        measure=table.convert("unit", activity_measure),
        **{key: table.texts(key, required=False) for key in _KEYS},
    )
    for row in rows:
        given = {key: value for key in _KEYS if (value := getattr(row, key))}
        activity = activity_key(row.sector, *given.values())
        if activity not in activities.factors:
            with table.problems.collecting(file.name, row.line):
                _enter(activities, activity, _matching(export[row.sector], row.sector, given), wanted)
        activities.add(row, activity, (row.amount * row.measure.size, row.measure.unit), (row.sector, row.sector), {})
    return activities.finish()


def _read_export(file: InputFile, settings: GuidebookSettings) -> dict[str, list[_Factor]]:
    table = side_table(file, settings.factors, _EXPORT)
    table.others = []
    table.expect_numbers("value")
    texts = {name: (table.codes if name in _KEYS else table.texts)(name, required=False) for name in _EXPORT.names}
    texts["value"] = table.convert("value", lambda text: _figure(text, table.decimal_mark), required=False)
    rows: Any = table.finish(**{name: cells.fillna("") for name, cells in texts.items()})
    export, sectors = defaultdict(list), {code: sector_tree().find(code) for code in rows["nfr"].unique()}
    for row in rows[rows["tier"].str.contains("Emission Factor", case=False)].itertuples():
        keys = {key: "" if getattr(row, key).upper() == "NA" else getattr(row, key) for key in _KEYS}
        keys["tier"] = re.sub(r"(?i) Emission Factor$", "", keys["tier"])
        pollutant = find_pollutant(row.pollutant, file.extra_pollutants) or row.pollutant
        export[sectors[row.nfr] or row.nfr].append(_Factor(keys, pollutant, row.value, row.unit))
    return export


def _figure(text: str, mark: str | None) -> str:
    """With a decimal point. The export also holds words and stray spellings, which matter only if they are chosen."""
    try:
        return repr(parse_number(text, mark))
    except BadValue:
        return f"'{text}'"


def _bare(text: str) -> str:
    """So that '1' finds 'Tier 1', and '3-4' finds 'Table_3-4'."""
    return re.sub(r"^(tier|table)", "", squash(text))


def _matching(factors: list[_Factor], sector: str, given: dict[str, str]) -> list[_Factor]:
    """A factor for no particular abatement or region holds for any, unless its pollutant has one for that."""
    if not factors:
        raise BadValue(f"the database has no factors for {sector}", "Give an NFR code that it has.")
    for key, value in given.items():
        fitting = [factor for factor in factors if _bare(factor.keys[key]) == _bare(value)]
        if not fitting:
            choices = sorted({f"'{factor.keys[key]}'" for factor in factors if factor.keys[key]})
            raise BadValue(
                f"{sector} has no factors with the {key} '{value}'", f"It has {some(choices, 20) or 'none'}."
            )
        groups = {(factor.keys["table"], factor.keys["technology"], factor.keys["fuel"]) for factor in fitting}
        served = {factor.pollutant for factor in fitting}
        factors = fitting + [
            factor
            for factor in factors
            if key in ("abatement", "factor_region")
            and not factor.keys[key]
            and factor.pollutant not in served
            and (factor.keys["table"], factor.keys["technology"], factor.keys["fuel"]) in groups
        ]
    return factors


def _enter(activities: Activities, activity: str, factors: list[_Factor], wanted: list[str]) -> None:
    kinds = {key: sorted({f"'{item.keys[key]}'" for item in factors if item.pollutant in wanted}) for key in _KEYS}
    by_pollutant = defaultdict(set)
    for factor in factors:
        by_pollutant[factor.pollutant].add((factor.value, factor.unit))
    if len(kinds["tier"]) > 1 or any(len(by_pollutant[name]) > 1 for name in wanted):
        choices = "; ".join(f"`{key}` ({some(values, 8)})" for key, values in kinds.items() if len(values) > 1)
        raise BadValue(f"several factors fit '{activity}'", f"Choose by {choices or 'leaving a pollutant out'}.")
    found = {name: figure for name in wanted if (figure := _resolved(name, by_pollutant))}
    if not found:
        raise BadValue(f"'{activity}' has no figure for {some(wanted, 10)}", "Choose others with `pollutants`.")
    units = set()
    for pollutant, (value, unit) in found.items():
        activities.factor(activity, pollutant, value, unit)
        units.add(activities.units[activity])
    stated = some(dict.fromkeys(unit for _, unit in found.values()))
    if len(units) > 1:
        raise BadValue(f"the factors of '{activity}' are per different units ({stated})", "Split it with `pollutants`.")
    rest = sorted({name for name, values in by_pollutant.items() if values} - set(found))
    unused = f" Not used: {some(rest)}." if rest else ""
    activities.file.journal.note(f"'{activity}' takes factors for {some(found, 10)}, in {stated}.{unused}")


def _resolved(pollutant: str, by_pollutant: dict[str, set[tuple[str, str]]]) -> tuple[float, str] | None:
    """The factor with its unit; one that is a percentage of another is multiplied out."""
    text, unit = next(iter(by_pollutant[pollutant]), ("", ""))
    if re.fullmatch(r"'[\d.,]+'", text):
        remedy = "Correct it, state `decimal` in `factors`, or leave it out with `pollutants`."
        raise BadValue(f"the decimal mark of the {pollutant} factor {text} is in doubt", remedy)
    if not text[:1].isdigit():
        return None
    if not (percent := _PERCENT.fullmatch(unit)):
        return float(text), unit
    other = find_pollutant(percent[1]) or percent[1]
    whole = _resolved(other, by_pollutant) if other != pollutant and len(by_pollutant[other]) == 1 else None
    if whole is None:
        raise BadValue(f"{pollutant} is in '{unit}', which has no single factor", "Leave it out with `pollutants`.")
    return whole[0] * float(text) / 100, whole[1]
