"""A release's activities times their factors."""

from __future__ import annotations

from emisbase.db.connection import Database
from emisbase.db.queries.contents import proxy_datasets
from emisbase.db.queries.releases import Release
from emisbase.db.queries.surrogates import WORLD, prepare_surrogates
from emisbase.models.support.errors import Problems, did_you_mean, some
from emisbase.models.support.journal import Journal
from emisbase.sql import script


def multiply_out(db: Database, release: Release, problems: Problems, journal: Journal) -> None:
    """Add their mass to the temporary table `estimate`."""
    own = db.rows(script("annual/activity_factors"), **release.parameters)
    for row in own:
        if row.repeated:
            message = f"the {row.pollutant} factor for '{row.activity}' is also in {row.other_file}"
            problems.add(row.file, message, "Keep one.", row.line)
    if idle := [f"'{row.activity}' ({row.file}, row {row.line})" for row in own if not row.repeated]:
        journal.warn(f"These factors fit no activity: {some(idle)}. report.activity_emission lists the activities.")
    query = "SELECT DISTINCT dataset_id, soil FROM input.activity WHERE soil IS NOT NULL"
    by_soil = {(row.dataset_id, row.soil) for row in db.rows(query)}
    if soils := [item for item in proxy_datasets(db, release) if (item["dataset_id"], item["name"]) in by_soil]:
        found = prepare_surrogates(db, release, soils, WORLD, None, journal)
        names, numbers = [item.proxy for item in found], [item.id for item in found]
        db.run(script("annual/soil_shares"), proxies=names, surrogates=numbers, **release.parameters)
    for row in db.rows(script("annual/activities"), **release.parameters):
        if row.factor_unit:
            message = f"'{row.activity}' is given in {row.unit}, but a factor for it is per {row.factor_unit}"
            problems.add(row.file, message, "Correct one of the units.", row.line)
        else:
            known = db.rows("SELECT DISTINCT activity FROM offered_factor WHERE method = %(method)s", method=row.method)
            remedy = (
                f"{did_you_mean(row.activity, [item.activity for item in known])} "
                f"Give your own for the method {row.method} in an input of kind emission_factors."
            )
            problems.add(row.file, f"there is no emission factor for '{row.activity}'", remedy, row.line)
