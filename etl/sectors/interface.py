"""What a sector provides. Shared code loops over the registry's sectors and calls only what is declared here."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from emisbase.etl.config.inputs import Kind
from emisbase.etl.reference.factor_tables import FactorTable


@dataclass(frozen=True, eq=False)
class Sector:
    """A sector's inputs and tables."""

    # Its kinds of [[input]], each with its settings and reader.
    kinds: Mapping[str, Kind]
    factor_tables: Sequence[FactorTable] = ()
    # The methods whose mass is activity times factor, and whose factors an input of kind emission_factors can change.
    activity_methods: Sequence[str] = ()
