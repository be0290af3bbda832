"""The index of a release's weather files: which variables they hold, on which grids and at which times."""

from __future__ import annotations

from typing import Any, NamedTuple

from emisbase.db.connection import Database
from emisbase.db.queries.releases import Release


class WeatherEntry(NamedTuple):
    """One weather variable in one NetCDF file."""

    file: str  # the path as it was loaded, to be joined to the project's folder
    member: int  # which NetCDF file of a zip, from 0; 0 for a plain file
    variable: str  # our name for it, such as temperature
    grid: str  # a hash of the grid's coordinates, equal for files on one grid
    spacing_km: float  # the distance between neighbouring weather points
    hours: list[int]  # each record's stamp, in hours since 1970 (UTC)
    accumulation: str | None  # how an amount adds up (hour, step, since_midnight or running); None if it is no amount
    options: dict[str, Any]  # the options of the [[input]] as JSON, which WeatherSettings validates
    dataset_key: str  # identifies the file's content and options


def weather_index(db: Database, release: Release) -> list[WeatherEntry]:
    """Every variable of every weather file in the release, in the order of the files' names."""
    query = (
        "SELECT file, member, variable, grid, spacing_km, hours, accumulation, options, key "
        "FROM core.release_dataset JOIN input.weather USING (dataset_id) JOIN input.dataset ON id = dataset_id "
        "WHERE release_id = %(release)s ORDER BY file, member"
    )
    return [WeatherEntry(*row) for row in db.run(query, **release.parameters)]
