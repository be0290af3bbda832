"""Ships manoeuvring and at berth."""

from __future__ import annotations

from emisbase.etl.config.inputs import Kind
from emisbase.etl.sectors.interface import Sector
from emisbase.etl.sectors.ports.factor_tables import PORTS_FACTORS, VESSEL_TYPES
from emisbase.etl.sectors.ports.settings import PortSettings

SECTOR = Sector(
    kinds={
        "ports": Kind(
            PortSettings, f"{__name__}.reader:read_ports", read_with=[VESSEL_TYPES, PORTS_FACTORS], referred_to=False
        )
    },
    factor_tables=[VESSEL_TYPES, PORTS_FACTORS],
    activity_methods=["ports"],
)
