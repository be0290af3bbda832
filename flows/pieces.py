"""Writing one file of a job, and remembering it, so that a long job can resume and be shared among workers."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from emisbase.db.connection import Database, content_key
from emisbase.exports.format import Content, Piece
from emisbase.flows.plan import Plan
from emisbase.models.errors import EmisbaseError
from emisbase.models.ledger import Ledger


def _key(plan: Plan, piece: Piece) -> str:
    """The settings only name the files of the grid and the polygon, so what those say counts too."""
    order = plan.format.order
    attributes = [
        {name: np.asarray(value).tolist() for name, value in stated.items()}
        for stated in (order.domain.wrf_attributes, order.domain.ioapi_attributes)
    ]
    period = piece.hours[[0, -1]].astype(str).tolist()
    return content_key(plan.release.id, order.provenance, attributes, plan.selection.polygon, period, piece.sector)


def _state(piece: Piece, paths: list[Path]) -> list[object]:
    """Files such as GRIDDESC are rewritten with every piece, so only the piece's own must be untouched."""
    sizes = [path.stat().st_size if path.exists() else None for path in paths]
    return [*sizes, piece.path.stat().st_mtime_ns if piece.path.exists() else None]


def finish_piece(
    db: Database, plan: Plan, content: Content, piece: Piece, ledger: Ledger, write: bool = True
) -> list[Path]:
    """Write a piece, or only take up what was written. Two exports of one file take turns."""
    with db.turn(f"file {piece.path}"):
        if write:
            _write(db, plan, content, piece)
        if (paths := written(db, plan, piece, ledger)) is None:
            raise EmisbaseError(f"{piece.path} is gone or was changed. Run it again; workers must share its folder.")
    return paths


def _write(db: Database, plan: Plan, content: Content, piece: Piece) -> None:
    # Should this be cut short, some of the piece's files may be new and others old.
    db.run("DELETE FROM core.piece WHERE path = %(path)s", path=str(piece.path))
    ledger = Ledger()
    paths = plan.format.write(piece, content.of_sector(piece.sector) if piece.sector else content, ledger)
    masses = [
        [*key, float(b.period_kg), float(b.written_kg), float(b.left_out_kg)] for key, b in ledger.balances.items()
    ]
    db.run(
        "INSERT INTO core.piece (path, release_id, key, record) VALUES (%(path)s, %(release)s, %(key)s, %(record)s)",
        path=str(piece.path),
        key=_key(plan, piece),
        record={"paths": list(map(str, paths)), "state": _state(piece, paths), "masses": masses},
        release=plan.release.id,
    )


def written(db: Database, plan: Plan, piece: Piece, ledger: Ledger | None = None) -> list[Path] | None:
    """The piece's files, if they are there as this job wrote them. Their mass is then booked in `ledger`."""
    query = "SELECT record FROM core.piece WHERE path = %(path)s AND key = %(key)s"
    record = db.value(query, path=str(piece.path), key=_key(plan, piece))
    if record is None or record["state"] != _state(piece, paths := list(map(Path, record["paths"]))):
        return None
    if ledger is not None:
        for sector, pollutant, period_kg, written_kg, left_out_kg in record["masses"]:
            balance = ledger.balances[sector, pollutant]
            balance.period_kg += period_kg
            balance.written_kg += written_kg
            balance.left_out_kg += left_out_kg
    return paths
