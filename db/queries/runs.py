"""The record of a finished job."""

from __future__ import annotations

import platform
from collections.abc import Mapping, Sequence
from datetime import datetime
from importlib.metadata import version

from emisbase.db.connection import Database
from emisbase.db.queries.releases import Release
from emisbase.models.engine.ledger import Ledger
from emisbase.models.support.journal import Journal

_PACKAGES = ("emisbase", "numpy", "scipy", "pyproj", "holidays", "tzdata")


def record_run(
    db: Database,
    release: Release,
    job: str,
    settings: Mapping[str, object],
    outputs: Sequence[str],
    ledger: Ledger,
    journal: Journal,
    started_at: datetime,
) -> int:
    versions = {name: version(name) for name in _PACKAGES}
    versions |= {"python": platform.python_version(), "postgis": db.value("SELECT postgis_lib_version()")}
    with db.transaction(), db.connection.cursor() as cursor:
        run = db.value(
            "INSERT INTO core.run (release_id, job, settings, versions, outputs, notes, started_at) VALUES "
            "(%(release)s, %(job)s, %(settings)s, %(versions)s, %(outputs)s, %(notes)s, %(started_at)s) RETURNING id",
            release=release.id,
            job=job,
            settings=dict(settings),
            versions=versions,
            outputs=list(outputs),
            notes=journal.entries,
            started_at=started_at,
        )
        cursor.executemany(
            "INSERT INTO core.ledger VALUES (%s, %s, %s, %s, %s, %s, %s, %s)",
            [
                (run, *key, *map(float, (b.annual_kg, b.in_domain_kg, b.outside_domain_kg, b.period_kg, b.written_kg)))
                for key, b in ledger.balances.items()
            ],
        )
        cursor.executemany(
            "INSERT INTO core.set_aside VALUES (%s, %s, %s, %s, %s, %s, %s)",
            [(release.id, run, *entry) for entry in ledger.set_aside()],
        )
    return run
