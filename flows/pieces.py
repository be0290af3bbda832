"""Writing one file of a job, and remembering it, so that a long job can resume and be shared among workers."""

from __future__ import annotations

from pathlib import Path

from emisbase.db.connection import Database, content_key
from emisbase.exports.format import Content, Piece
from emisbase.flows.plan import Plan
from emisbase.models.ledger import Ledger


def _key(plan: Plan, piece: Piece) -> str:
    return content_key(
        plan.release.id, plan.format.order.provenance, piece.hours[[0, -1]].astype(str).tolist(), piece.sector
    )


def _state(piece: Piece, paths: list[Path]) -> list[object]:
    """Files such as GRIDDESC are rewritten with every piece, so only the piece's own must be untouched."""
    sizes = [path.stat().st_size if path.exists() else None for path in paths]
    return [*sizes, piece.path.stat().st_mtime_ns if piece.path.exists() else None]


def write_piece(db: Database, plan: Plan, content: Content, piece: Piece) -> None:
    ledger = Ledger()
    paths = plan.format.write(piece, content.of_sector(piece.sector) if piece.sector else content, ledger)
    masses = [
        [*key, float(b.period_kg), float(b.written_kg), float(b.left_out_kg)] for key, b in ledger.balances.items()
    ]
    db.run(
        "INSERT INTO core.piece (path, release_id, key, record) VALUES (%(path)s, %(release)s, %(key)s, %(record)s) "
        "ON CONFLICT (path) DO UPDATE "
        "SET (release_id, key, record) = (excluded.release_id, excluded.key, excluded.record)",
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
