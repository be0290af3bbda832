"""Kind `assignments`: the cross-reference from sources to proxies and profiles."""

from __future__ import annotations

import pandas as pd

from emisbase.etl.config.inputs import InputFile, InputSettings, Rows
from emisbase.etl.profiles.time_profiles import REMARKS
from emisbase.etl.reference.tables import USER_TIER, sector_tree
from emisbase.etl.tables.layout import Layout, squash
from emisbase.etl.tables.table import Table
from emisbase.models.spatial.proxy_rule import parse_proxy_rule
from emisbase.models.support.errors import did_you_mean
from emisbase.models.support.pollutants import pollutant_name

_ROLES = ("proxy", "month", "week", "day", "hour", "vertical", "speciation")
KEYS = ("sector", "category", "region", "pollutant")
_LAYOUT = Layout(optional=[*KEYS, *_ROLES])


def read_assignments(file: InputFile, settings: InputSettings) -> Rows:
    table = Table(file, settings, _LAYOUT)
    for heading in table.others:
        # Every column is optional, so a misspelt one would otherwise pass unnoticed.
        if heading and squash(heading) not in REMARKS:
            remedy = f"{did_you_mean(heading, _LAYOUT.names)} Name a column of remarks 'notes'."
            table.problems.add(file.name, f"unknown column '{heading}'", remedy)
    table.others = []
    keys = read_keys(table)
    table.convert("proxy", parse_proxy_rule, required=False)
    rows = pd.concat(table.frame(**keys, role=role, profile=table.texts(role, required=False)) for role in _ROLES)
    return {"assignment": rows.dropna(subset="profile")}


def read_keys(table: Table) -> dict[str, object]:
    """The columns that say which sources a row is for."""
    written = table.texts("sector", required=False)
    sectors = table.convert("sector", sector_tree().find, required=False)
    # What is no sector code is a category; the load refuses it if no source has that category.
    categories = table.convert("category", str.lower, required=False)
    unknown = written.notna() & sectors.isna()
    table.refuse(unknown & categories.notna(), lambda line: f"unknown sector '{written[line]}'", "Correct it.")
    return {
        "tier": USER_TIER,
        "sector": sectors,
        "category": categories.where(~unknown, table.convert("sector", str.lower, required=False)),
        "region": table.texts("region", required=False),
        "pollutant": table.convert("pollutant", lambda text: pollutant_name(text, table.file.extra_pollutants), False),
    }
