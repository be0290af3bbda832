"""Kinds `nmvoc_split` and `pm_split`: TNO's composition of NMVOC and of particles, by country and sector.

Each row becomes a composition, with an assignment that beats the built-in ones and yields to the user's own.
"""

from __future__ import annotations

import re
from collections.abc import Callable

import pandas as pd

from emisbase.etl.config.inputs import InputFile, InputSettings, Rows
from emisbase.etl.inventory.readers.amounts import read_sectors, read_years
from emisbase.etl.profiles.speciation import compound_name, whole_compositions
from emisbase.etl.reference.tables import IMPLIED_TIER
from emisbase.etl.tables.layout import Layout, squash
from emisbase.etl.tables.table import Table
from emisbase.models.support.errors import BadValue, some

_LAYOUT = Layout(
    required=["country", "sector"],
    optional=["year", "component", "fraction"],
    aliases={
        "country": ["ISO3", "area"],
        "sector": ["GNFR_Category", "gnfr"],
        "component": ["vcode", "pmcode"],
        "fraction": ["fr"],
    },
)
_ANY_COUNTRY = ("EUR", "DEFAULT")
# TNO's OC is organic matter, not carbon alone.
_PARTICLES = {"ec": "ec", "oc": "om", "so4": "so4", "na": "na", "othmin": "other", "otherminerals": "other"}

Component = tuple[str, str]
"""A pollutant and a compound."""


def read_nmvoc_split(file: InputFile, settings: InputSettings) -> Rows:
    table = Table(file, settings, _LAYOUT)
    rows = _fractions(table, _group)
    return _with_assignments(table, rows[rows.groupby("name")["fraction"].transform("sum") > 0])


def read_pm_split(file: InputFile, settings: InputSettings) -> Rows:
    table = Table(file, settings, _LAYOUT)
    rows = _fractions(table, _particle)
    if (rows["pollutant"] != "PM2_5").any():
        file.journal.note("The split of coarse particles is not used: mechanisms take them as one species.")
    rows = rows[(rows["pollutant"] == "PM2_5") & (rows["compound"] != "other")]
    rest = rows.drop_duplicates("name").assign(compound="other")
    rest["fraction"] = (1 - rest["name"].map(rows.groupby("name")["fraction"].sum())).clip(lower=0)
    return _with_assignments(table, pd.concat([rows, rest]))


def _group(text: str) -> Component | None:
    return ("NMVOC", compound_name(text)) if re.fullmatch(r"v\d\d", compound_name(text)) else None


def _particle(text: str) -> Component | None:
    name = re.fullmatch(r"(.+?)(fine|coarse)?", squash(text))
    if name is None or name[1] not in _PARTICLES:
        return None
    return "PMC" if name[2] == "coarse" else "PM2_5", _PARTICLES[name[1]]


def _fractions(table: Table, component: Callable[[str], Component | None]) -> pd.DataFrame:
    """One row per country, sector and component, from a table with one row or one column per component."""
    years = read_years(table)
    if len(distinct := sorted(years.dropna().unique())) > 1:
        raise BadValue(
            f"the file holds the years {some(distinct, 30)}", f"Choose one: where = {{year = {distinct[-1]}}}."
        )

    def known(text: str) -> Component:
        if (found := component(text)) is None:
            raise BadValue(
                f"unknown component '{text}'", "Use v01 to v25 for NMVOC, and EC, OC, SO4 or Na for particles."
            )
        return found

    columns = {heading: found for heading in table.others if (found := component(heading))}
    if not columns:
        table.require("component", "fraction")
    table.expect_numbers(*(columns or ["fraction"]))
    keys = {"country": table.convert("country", str.upper), "sector": read_sectors(table)}
    each = {heading: [found] * len(table) for heading, found in columns.items()} or {
        "fraction": table.convert("component", known)
    }
    rows = pd.concat(
        table.frame(**keys, component=found, fraction=table.numbers(heading, required=False, maximum=1).fillna(0))
        for heading, found in each.items()
    )
    table.refuse_repeats(rows[["country", "sector", "component"]])
    table.check()
    rows[["pollutant", "compound"]] = rows["component"].tolist()
    rows["name"] = "split_" + rows["country"] + "_" + rows["sector"]
    return rows.reset_index(drop=True)


def _with_assignments(table: Table, rows: pd.DataFrame) -> Rows:
    first = rows.drop_duplicates("name")
    assignments = first[["line", "sector", "pollutant"]].assign(
        tier=IMPLIED_TIER,
        region=first["country"].where(~first["country"].isin(_ANY_COUNTRY), None),
        role="speciation",
        profile=first["name"],
    )
    compositions = whole_compositions(table, rows[["line", "name", "pollutant", "compound", "fraction"]])
    return {"composition": compositions[compositions["fraction"] > 0], "assignment": assignments}
