"""A made-up CAMS-REG file of full size."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import emisbase, median
from emisbase import query

_COUNTRIES = "PRT ESP FRA ITA GRC TUR IRL GBR DEU POL UKR RUS ISL NOR SWE FIN".split()
_SECTORS = "A B C D E F1 F2 F3 F4 G H I J K L".split()
_POLLUTANTS = "CH4 CO NH3 NMVOC NOX PM10 PM2_5 SO2".split()
_ROWS_PER_SECTOR, _POINTS = 270_000, 20_000


def write_project(folder: Path) -> float:
    """Gives the file's kilograms of NOx."""
    random, total = np.random.default_rng(1), 0.0
    with (folder / "cams.csv").open("w") as file:
        for number, sector in enumerate([*_SECTORS, "B"]):
            points = number == len(_SECTORS)
            row, col = np.divmod(random.choice(900 * 840, _POINTS if points else _ROWS_PER_SECTOR, replace=False), 900)
            masses = random.lognormal(5, 2, (len(row), len(_POLLUTANTS))).round(3)
            masses[:, 5] += masses[:, 6]
            place = {"Lon_rounded": (-29.95 + 0.1 * col).round(3), "Lat_rounded": (30.025 + 0.05 * row).round(3)}
            codes = {"ISO3": np.take(_COUNTRIES, row // 210 * 4 + col // 225), "Year": 2018, "GNFR_Sector": sector}
            rows = pd.DataFrame(
                place | codes | {"SourceType": "AP"[points]} | dict(zip(_POLLUTANTS, masses.T.round(3), strict=True))
            )
            rows.to_csv(file, sep=";", index=False, header=not number)
            total += rows["NOX"].sum()
    (folder / "emisbase.toml").write_text(
        '[inventory]\nname = "cams"\nyear = 2018\n[[input]]\nkind = "gridded"\npath = "cams.csv"\n'
    )
    return total


def measure(folder: Path) -> dict[str, object]:
    written_kg = write_project(folder)
    load = median(lambda: emisbase(folder, "load", cold=True))
    loaded_kg = query("SELECT sum(mass_kg) FROM report.annual_emission WHERE pollutant = 'NOx'").iloc[0, 0]
    np.testing.assert_allclose(loaded_kg, written_kg, rtol=1e-9)
    return {"load": load}
