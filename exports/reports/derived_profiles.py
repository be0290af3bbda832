"""`emisbase profiles derive`: the profiles of measurements, as tables."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from emisbase.etl.config.inputs import InputFile, InputSettings
from emisbase.etl.files.paths import find_files, shown
from emisbase.etl.inventory.readers.factor_tables import built_in_rows
from emisbase.etl.kinds import KINDS
from emisbase.etl.profiles.measurements.factor_tables import ELECTRICITY_FACTORS
from emisbase.exports.reports.profile_files import write_profile_tables
from emisbase.models.support.errors import Problems
from emisbase.models.support.journal import Journal
from emisbase.models.temporal.time_profiles import TimeProfile, Variant


def derive(inputs: Sequence[InputSettings], folder: Path, output: Path) -> list[Path]:
    """Write the profiles of some `measurements` inputs as tables. No database is needed."""
    variants, problems, journal = defaultdict(list), Problems(), Journal()
    factor_rows = {ELECTRICITY_FACTORS.name: built_in_rows(ELECTRICITY_FACTORS)}
    for settings in inputs:
        for path in (path for pattern in settings.path for path in find_files(folder, pattern)):
            file = InputFile(path, shown(path, folder), folder, (), Journal(quiet=True), factor_rows)
            with problems.collecting(file.name):
                for row in KINDS["measurements"].reader()(file, settings)["time_profile"].itertuples():
                    variants[row.role, row.name].append(Variant(row.area, row.weekdays, row.weights))
            journal.extend(file.journal.entries, f"{file.name}: ")
    problems.raise_if_any()
    return write_profile_tables(output, {key: TimeProfile(key[0], rows) for key, rows in variants.items()})
