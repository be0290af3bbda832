"""The project file, emisbase.toml."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from emisbase.etl.decoding import decode
from emisbase.etl.domains import read_domain
from emisbase.etl.input_settings import InputSettings
from emisbase.etl.job_settings import JobSettings
from emisbase.etl.kinds import KINDS
from emisbase.etl.scenario_settings import Scenario, UpdateSettings
from emisbase.etl.settings import Settings, validated
from emisbase.etl.weather.settings import WeatherChoice
from emisbase.models.errors import BadValue, InputError, Problem, Problems, did_you_mean
from emisbase.models.grid import Domain
from emisbase.models.journal import LOGGER

FILE_NAME = "emisbase.toml"


class InventorySettings(Settings):
    name: str = Field(min_length=1)
    year: int = Field(ge=1800, le=2200)
    holidays: bool = True
    weather: WeatherChoice | None = None
    weather_profiles: bool = True
    extrapolate: bool = False
    trend_years: int = Field(default=6, ge=2)
    extra_pollutants: list[Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_]*$")]] = Field(default=[])


class _Sections(Settings):
    inventory: dict[str, Any]
    input: list[dict[str, Any]] = Field(default=[])
    grid: dict[str, dict[str, Any]] = Field(default={})
    job: dict[str, dict[str, Any]] = Field(default={})
    scenario: dict[str, dict[str, Any]] = Field(default={})
    update: dict[str, Any] = Field(default={})


@dataclass(frozen=True)
class Job:
    """`options` are the keys that belong to the job's format, which checks them."""

    name: str
    settings: JobSettings
    options: dict[str, Any]


@dataclass(frozen=True)
class Project:
    path: Path
    inventory: InventorySettings
    inputs: list[InputSettings]
    grids: dict[str, Domain]
    jobs: dict[str, Job]
    scenarios: dict[str, Scenario] = field(default_factory=dict)
    update: UpdateSettings = field(default_factory=UpdateSettings)

    @property
    def updated_jobs(self) -> list[str]:
        """The jobs that follow the current release."""
        if self.update.jobs is not None:
            return [self.job(name).name for name in self.update.jobs]
        return [name for name, job in self.jobs.items() if not job.settings.release]

    def recast(self, name: str | None, settings: Mapping[str, Any]) -> tuple[Project, str]:
        """The project with one job, by default the first, that keeps only its grid and its choice of sources."""
        if not self.jobs:
            raise InputError(Problem(self.path.name, "there is no job to take a grid from", "Add a [job.NAME]."))
        job = self.job(name or next(iter(self.jobs)))
        kept = job.settings.model_dump(exclude={"start", "hours", "mechanism", "output", "file_per_sector"})
        return replace(self, jobs={job.name: _job(job.name, kept | dict(settings), self.path.name)}), job.name

    @property
    def folder(self) -> Path:
        return self.path.parent

    def job(self, name: str) -> Job:
        if name not in self.jobs:
            raise InputError(Problem(self.path.name, f"there is no job '{name}'", did_you_mean(name, self.jobs)))
        return self.jobs[name]


def read_project(path: Path, job_changes: Mapping[str, Any] | None = None) -> Project:
    """Read and check a project file, or the one in a folder. `job_changes` replace those keys in every job."""
    path = (path / FILE_NAME if path.is_dir() else path).resolve()
    file, problems = path.name, Problems()
    sections = validated(_Sections, _read_toml(path), file, "the file")
    inputs, grids, jobs, scenarios = [], {}, {}, {}
    with problems.collecting(file):
        inventory = validated(InventorySettings, sections.inventory, file, "[inventory]")
    for number, values in enumerate(sections.input, 1):
        with problems.collecting(file):
            inputs.append(_input(values, file, f"[[input]] {number}"))
    for name, values in sections.grid.items():
        with problems.collecting(f"{file}, [grid.{name}]"):
            grids[name] = read_domain(name, values, path)
    for name, values in sections.job.items():
        with problems.collecting(file):
            jobs[name] = _job(name, {**values, **(job_changes or {})}, file)
            if (grid := jobs[name].settings.grid) not in sections.grid:
                raise BadValue(f"[job.{name}] names the unknown grid '{grid}'", did_you_mean(grid, sections.grid))
    for name, values in sections.scenario.items():
        with problems.collecting(file):
            scenarios[name] = validated(Scenario, values, file, f"[scenario.{name}]")
    with problems.collecting(file):
        update = validated(UpdateSettings, sections.update, file, "[update]")
    problems.raise_if_any()
    return Project(path, inventory, inputs, grids, jobs, scenarios, update)


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        text, assumed = decode(path.read_bytes())
        if assumed:
            LOGGER.warning("%s is not UTF-8 and was read as Windows-1252.", path.name)
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except OSError as error:
        remedy = "Name a project file with --project, or start one with `emisbase init DIR`."
        raise InputError(Problem(str(path), f"cannot read it: {error.strerror}", remedy)) from None
    except BadValue as error:
        raise InputError(Problem(path.name, error.message, "Save it as UTF-8.")) from None
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"line (\d+)", str(error))
        remedy = "Correct it. Text needs straight quotes, and a path with backslashes needs single ones."
        raise InputError(Problem(path.name, f"not valid TOML: {error}", remedy, line and int(line[1]))) from None


def _input(values: Mapping[str, Any], file: str, section: str) -> InputSettings:
    kind = str(values.get("kind", ""))
    if kind not in KINDS:
        fault = f"has the unknown kind '{kind}'" if kind else "lacks the key 'kind'"
        raise BadValue(f"{section} {fault}", did_you_mean(kind, KINDS))
    return validated(KINDS[kind].settings, values, file, f"{section} ({kind})")


def input_from_options(options: Sequence[str], **defaults: str) -> InputSettings:
    """An input from KEY=VALUE texts. A value is TOML, or else plain text."""
    values: dict[str, Any] = dict(defaults)
    for key, _, text in (option.partition("=") for option in options):
        try:
            values[key.strip()] = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            values[key.strip()] = text.strip()
    return _input(values, "--set", "the input")


def _job(name: str, values: Mapping[str, Any], file: str) -> Job:
    shared = {key: value for key, value in values.items() if key in JobSettings.model_fields}
    options = {key: value for key, value in values.items() if key not in shared}
    # A misspelt key is reported as such, and not only as the absence of the right one.
    lacking = any(item.is_required() and key not in shared for key, item in JobSettings.model_fields.items())
    return Job(name, validated(JobSettings, values if lacking else shared, file, f"[job.{name}]"), options)
