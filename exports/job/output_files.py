"""Writing one file of a job, and remembering it, so that a long job can resume and be shared among workers."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from emisbase.db.connection import Database, content_key
from emisbase.db.queries.runs import FileMass, WrittenFile, find_written_file, forget_written_file, record_written_file
from emisbase.exports.formats.base import JobEmissions, OutputFile
from emisbase.exports.job.plan import Plan
from emisbase.models.engine.ledger import Ledger
from emisbase.models.support.errors import EmisbaseError


def finish_file(
    db: Database, plan: Plan, emissions: JobEmissions, output: OutputFile, ledger: Ledger, write: bool = True
) -> list[Path]:
    """Write an output file unless it only is to be taken up, book its mass, and give the paths that it consists of.

    Two exports of one file take turns.
    """
    with db.turn(f"file {output.path}"):
        if write:
            _write(db, plan, emissions, output)
        written = as_written(db, plan, output)
    if written is None:
        raise EmisbaseError(f"{output.path} is gone or was changed. Run it again; workers must share its folder.")
    for mass in written.masses:
        balance = ledger.balances[mass.sector, mass.pollutant]
        balance.period_kg += mass.period_kg
        balance.written_kg += mass.written_kg
        balance.left_out_kg += mass.left_out_kg
    return [Path(path) for path in written.paths]


def as_written(db: Database, plan: Plan, output: OutputFile) -> WrittenFile | None:
    """The file's record, if the file is there as this very job wrote it."""
    written = find_written_file(db, output.path, _key(plan, output))
    if written and written.state == _state(output, [Path(path) for path in written.paths]):
        return written
    return None


def _write(db: Database, plan: Plan, emissions: JobEmissions, output: OutputFile) -> None:
    # Should this be cut short, some of its paths may be new and others old.
    forget_written_file(db, output.path)
    ledger = Ledger()
    paths = plan.format.write(output, emissions.of_sector(output.sector) if output.sector else emissions, ledger)
    masses = [
        FileMass(sector, pollutant, float(balance.period_kg), float(balance.written_kg), float(balance.left_out_kg))
        for (sector, pollutant), balance in ledger.balances.items()
    ]
    written = WrittenFile([str(path) for path in paths], _state(output, paths), masses)
    record_written_file(db, plan.release, output.path, _key(plan, output), written)


def _key(plan: Plan, output: OutputFile) -> str:
    """A hash of all that the file depends on. The settings only name the grid's file, so its attributes count too."""
    context = plan.format.context
    attributes = [
        {name: np.asarray(value).tolist() for name, value in stated.items()}
        for stated in (context.domain.wrf_attributes, context.domain.ioapi_attributes)
    ]
    period = output.hours[[0, -1]].astype(str).tolist()
    return content_key(plan.release.id, context.provenance, attributes, plan.selection.polygon, period, output.sector)


def _state(output: OutputFile, paths: list[Path]) -> list[int | None]:
    """Companions such as GRIDDESC are rewritten with every file, so only their sizes must stay as they were."""
    sizes = [path.stat().st_size if path.exists() else None for path in paths]
    return [*sizes, output.path.stat().st_mtime_ns if output.path.exists() else None]
