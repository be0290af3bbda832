"""Everything about a job that can be settled, and found wrong, before any computing starts."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from emisbase.db.connection import Database, content_key
from emisbase.db.queries.mechanisms import read_mechanism
from emisbase.db.queries.placement import Selection, chosen_sets
from emisbase.db.queries.profiles import ProfileSet, profile_sets
from emisbase.db.queries.releases import Release
from emisbase.etl.config.jobs import JobSettings
from emisbase.etl.config.project import Project
from emisbase.etl.config.settings import validated
from emisbase.etl.inventory.datasets import check_files_in_place
from emisbase.etl.inventory.releases import chosen_release
from emisbase.etl.inventory.selection import read_selection
from emisbase.etl.profiles.temporal_allocator import TemporalAllocator
from emisbase.etl.weather.archive import Weather
from emisbase.exports.formats.base import Format, JobContext, OutputFile
from emisbase.exports.formats.registry import FORMATS
from emisbase.models.speciation.factors import share_held
from emisbase.models.speciation.mechanism import APPROXIMATE, Mechanism
from emisbase.models.support.errors import BadValue, Problems, did_you_mean
from emisbase.models.support.journal import Journal
from emisbase.models.temporal.weather_profiles import WeatherProfile


@dataclass(frozen=True)
class Plan:
    release: Release
    format: Format[Any]
    selection: Selection
    mechanism: Mechanism
    profile_sets: dict[int, ProfileSet]
    output_files: list[OutputFile]
    settings: dict[str, object]
    allocator: TemporalAllocator
    journal: Journal


def check_jobs(db: Database, project: Project, release: Release, jobs: Sequence[str], journal: Journal) -> None:
    problems = Problems()
    writers: dict[Path, str] = {}
    for name in jobs:
        with problems.collecting(f"{project.path.name}, [job.{name}]"):
            for output_file in plan_job(db, project, release, name, journal).output_files:
                if writers.setdefault(output_file.path, name) != name:
                    raise BadValue(
                        f"the job '{writers[output_file.path]}' also writes {output_file.path}", "Change one `output`."
                    )
    problems.raise_if_any()


def format_and_options(project: Project, name: str) -> tuple[type[Format], Any]:
    job = project.job(name)
    if job.settings.format not in FORMATS:
        raise BadValue(f"unknown format '{job.settings.format}'", did_you_mean(job.settings.format, FORMATS))
    kind = FORMATS[job.settings.format]
    return kind, validated(kind.options_type, job.options, project.path.name, f"[job.{name}]", JobSettings.model_fields)


def plan_job(db: Database, project: Project, base: Release | None, name: str, journal: Journal) -> Plan:
    """On the release that the job pins, else on `base`, else on the current one."""
    job = project.job(name)
    release = chosen_release(db, project, base, job.settings.release, job.settings.scenario)
    check_files_in_place(db, release, project.folder)
    (kind, options), domain = format_and_options(project, name), project.grids[job.settings.grid]
    stated = job.settings.model_dump(
        mode="json", exclude_defaults=True, exclude={"schedule", "release"}
    ) | options.model_dump(mode="json")
    settings: dict[str, object] = {"job": stated, "grid": asdict(domain.grid)}
    provenance = {"version": version("emisbase"), "inventory": release.inventory, "release": str(release.number)}
    if release.scenario:
        settings["rules"] = [
            rule.model_dump(exclude_defaults=True) for rule in project.scenarios[release.scenario].rules
        ]
    provenance |= {"job": name, "settings": json.dumps(settings)}
    for warning in domain.warnings:
        journal.warn(warning)
    writer = kind(JobContext(name, job.settings, domain, release.year, project.folder, provenance), options, journal)
    selection = read_selection(db, project, release, job.settings, writer.whole_links)
    if selection.polygon:
        settings["polygon_key"] = content_key(selection.polygon)
    sets = profile_sets(db, release)
    used = [sets[row.id] for row in chosen_sets(db, release, selection)]
    if not used:
        raise BadValue("the job selects no source", "Widen its sectors, categories, methods or pollutants.")
    mechanism = _mechanism(db, release, job.settings.mechanism or writer.default_mechanism, used, journal)
    mechanism = writer.adapt(mechanism)
    _check_speciation(mechanism, used, f"{project.path.name}, [job.{name}]")
    output_files = writer.output_files(sorted({item.sector for item in used}))
    if output_files:
        _check_writable(output_files[0].path)
    weather = Weather(
        db, release, project.folder, job.settings.weather or release.settings["inventory"]["weather"], journal
    )
    allocator = TemporalAllocator(db, weather, project.folder, writer.hours, journal)
    allocator.check(
        {profile for item in used for profile in item.times.values() if isinstance(profile, WeatherProfile)}
    )
    return Plan(release, writer, selection, mechanism, sets, output_files, settings, allocator, journal)


def _mechanism(db: Database, release: Release, name: str | None, used: list[ProfileSet], journal: Journal) -> Mechanism:
    if name is None or name.lower() == "none":
        return Mechanism.none({item.pollutant for item in used})
    mechanism = read_mechanism(db, release, name.lower())
    if mechanism.name in APPROXIMATE:
        journal.note(f"Mechanism {mechanism.description}.")
    assigned = {(profile, item.pollutant) for item in used for profile in item.speciation}
    for (profile, pollutant), factors in mechanism.profiles.items():
        if (profile, pollutant) in assigned and (held := share_held(factors)) > 1:
            journal.warn(f"The species of the profile '{profile}' hold {held:.1%} of its {pollutant}.")
    return mechanism


def _check_speciation(mechanism: Mechanism, used: list[ProfileSet], place: str) -> None:
    problems = Problems()
    for sector, pollutant, profiles in sorted({(item.sector, item.pollutant, item.speciation) for item in used}):
        with problems.collecting(place):
            mechanism.stream(sector, pollutant, profiles)
    problems.raise_if_any()


def _check_writable(path: Path) -> None:
    folder = next(parent for parent in path.parents if parent.exists())
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise BadValue(f"cannot write {path}, as {folder} is no folder that you may write to", "Change `output`.")
