"""Writing one file of a job, and remembering it, so that a long job can resume and be shared among workers."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from emisbase.db.connection import Database, content_key
from emisbase.exports.formats.base import JobEmissions, OutputFile
from emisbase.exports.job.plan import Plan
from emisbase.models.engine.ledger import Ledger
from emisbase.models.support.errors import EmisbaseError


def _key(plan: Plan, output_file: OutputFile) -> str:
    """The settings only name the files of the grid and the polygon, so what those say counts too."""
    context = plan.format.context
    attributes = [
        {name: np.asarray(value).tolist() for name, value in stated.items()}
        for stated in (context.domain.wrf_attributes, context.domain.ioapi_attributes)
    ]
    period = output_file.hours[[0, -1]].astype(str).tolist()
    return content_key(
        plan.release.id, context.provenance, attributes, plan.selection.polygon, period, output_file.sector
    )


def _state(output_file: OutputFile, paths: list[Path]) -> list[object]:
    """Files such as GRIDDESC are rewritten with every piece, so only the piece's own must be untouched."""
    sizes = [path.stat().st_size if path.exists() else None for path in paths]
    return [*sizes, output_file.path.stat().st_mtime_ns if output_file.path.exists() else None]


def finish_file(
    db: Database, plan: Plan, job_emissions: JobEmissions, output_file: OutputFile, ledger: Ledger, write: bool = True
) -> list[Path]:
    """Write a piece, or only take up what was written. Two exports of one file take turns."""
    with db.turn(f"file {output_file.path}"):
        if write:
            _write(db, plan, job_emissions, output_file)
        if (paths := written(db, plan, output_file, ledger)) is None:
            raise EmisbaseError(
                f"{output_file.path} is gone or was changed. Run it again; workers must share its folder."
            )
    return paths


def _write(db: Database, plan: Plan, job_emissions: JobEmissions, output_file: OutputFile) -> None:
    # Should this be cut short, some of the piece's files may be new and others old.
    db.run("DELETE FROM core.piece WHERE path = %(path)s", path=str(output_file.path))
    ledger = Ledger()
    paths = plan.format.write(
        output_file, job_emissions.of_sector(output_file.sector) if output_file.sector else job_emissions, ledger
    )
    masses = [
        [*key, float(b.period_kg), float(b.written_kg), float(b.left_out_kg)] for key, b in ledger.balances.items()
    ]
    db.run(
        "INSERT INTO core.piece (path, release_id, key, record) VALUES (%(path)s, %(release)s, %(key)s, %(record)s)",
        path=str(output_file.path),
        key=_key(plan, output_file),
        record={"paths": list(map(str, paths)), "state": _state(output_file, paths), "masses": masses},
        release=plan.release.id,
    )


def written(db: Database, plan: Plan, output_file: OutputFile, ledger: Ledger | None = None) -> list[Path] | None:
    """The piece's files, if they are there as this job wrote them. Their mass is then booked in `ledger`."""
    query = "SELECT record FROM core.piece WHERE path = %(path)s AND key = %(key)s"
    record = db.value(query, path=str(output_file.path), key=_key(plan, output_file))
    if record is None or record["state"] != _state(output_file, paths := list(map(Path, record["paths"]))):
        return None
    if ledger is not None:
        for sector, pollutant, period_kg, written_kg, left_out_kg in record["masses"]:
            balance = ledger.balances[sector, pollutant]
            balance.period_kg += period_kg
            balance.written_kg += written_kg
            balance.left_out_kg += left_out_kg
    return paths
