"""Kind `weather`. Only an index of the file is stored: which variables it has, on which grid and at which times."""

from __future__ import annotations

import hashlib

import numpy as np
import pandas as pd

from emisbase.etl.config.inputs import InputFile, Rows
from emisbase.etl.files.netcdf import members, spacing_km
from emisbase.etl.weather.file import WeatherFile
from emisbase.etl.weather.settings import WeatherSettings
from emisbase.models.support.errors import BadValue, some

_PLAUSIBLE_C = (-100, 70)


def read_weather(file: InputFile, settings: WeatherSettings) -> Rows:
    rows = []
    for number, path in enumerate(members(file.path)):
        with WeatherFile(path, settings) as weather:
            absence = weather.explain_absence()
            place = {
                "member": number,
                "grid": hashlib.sha256(np.round([weather.lon, weather.lat], 3).tobytes()).hexdigest(),
                "spacing_km": spacing_km(weather.lon, weather.lat),
                "hours": weather.stamps.astype(np.int64).tolist(),
            }
            for variable in weather.recipes:
                _check_first_record(weather, variable, file)
                rows.append({**place, "variable": variable, "accumulation": _accumulation(weather, variable, settings)})
    found = [row["variable"] for row in rows]
    if not rows or (settings.variables and not settings.variables.keys() & set(found)):
        raise absence
    if lacking := settings.variables.keys() - set(found):
        file.journal.note(f"It lacks the variables named for {some(sorted(lacking))}.")
    return {"weather": pd.DataFrame(rows)}


def _check_first_record(weather: WeatherFile, variable: str, file: InputFile) -> None:
    if variable == "temperature":
        values = weather.read(variable, np.array([0]))
        if np.isnan(values).all():
            file.journal.warn("Its first temperatures are all missing.")
        elif not _PLAUSIBLE_C[0] < np.nanmin(values) <= np.nanmax(values) < _PLAUSIBLE_C[1]:
            found = f"{np.nanmin(values):.4g} to {np.nanmax(values):.4g}"
            raise BadValue(f"temperatures come to {found} degC", "Correct its fill value, or its unit with `units`.")


def _accumulation(weather: WeatherFile, variable: str, settings: WeatherSettings) -> str | None:
    if not weather.conversion(variable).amount:
        return None
    if settings.accumulation or weather.layout != "cf":
        return settings.accumulation or ("running" if weather.layout == "wrf" else "step")
    if weather.recipes[variable].names[0] not in ("tp", "ssrd"):
        return "step"
    if len(weather.lat) > 1 and abs(abs(weather.lat[1, 0] - weather.lat[0, 0]) - 0.1) < 1e-3:
        raise BadValue(
            f"at 0.1 degrees this may be ERA5-Land, whose {variable} adds up through the day",
            'Add accumulation = "since_midnight" for ERA5-Land, or "step" otherwise.',
        )
    return "hour"
