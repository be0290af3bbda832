"""From stored datasets to a release's sources and their profiles."""

from __future__ import annotations

import numpy as np

from emisbase.db.connection import Database
from emisbase.db.releases import Release, add_release
from emisbase.etl import annual, cross_reference
from emisbase.etl.activities import multiply_out
from emisbase.etl.datasets import Dataset
from emisbase.etl.geography import store_geography
from emisbase.etl.gridded.annual import combine, estimate_gridded
from emisbase.etl.project import Project
from emisbase.etl.road.annual import estimate_evaporation, estimate_links, group_links
from emisbase.etl.timing import Timing
from emisbase.etl.weather.archive import Weather
from emisbase.models.errors import InputError, Problem, Problems
from emisbase.models.journal import Journal

# The sectors whose annual mass is more than activity times factor. Each adds rows to the temporary table `estimate`.
ESTIMATORS = (estimate_links, estimate_evaporation, estimate_gridded)


def build_release(db: Database, project: Project, key: str, datasets: dict[int, Dataset], journal: Journal) -> Release:
    inventory, problems = project.inventory, Problems()
    geography = store_geography(db, datasets, journal)
    files = [(number, dataset.name, dataset.builtin) for number, dataset in datasets.items()]
    release = add_release(db, inventory.name, key, inventory.year, inventory.holidays, geography, files)
    weather = Weather(db, release, project.folder, inventory.weather, journal)
    trend_years = inventory.trend_years if inventory.extrapolate else None
    annual.gather(db, release, trend_years, problems, journal)
    multiply_out(db, release, problems, journal)
    cross_reference.store_rules(db, release, problems)
    if not problems.found:
        unusable = cross_reference.unusable_defaults(db, release, weather if inventory.weather_profiles else None)
        group_links(db, release)
        cross_reference.choose(db, release, unusable)
        timing = Timing(db, weather, project.folder, np.array([], "M8[h]"), journal)
        for estimator in ESTIMATORS:
            estimator(db, release, timing, problems)
    annual.locate(db, release, problems)
    combine(db, release, trend_years, problems, journal)
    problems.raise_if_any()
    annual.make_sources(db, release, journal)
    if not db.value("SELECT count(*) FROM new_source"):
        raise InputError(
            Problem(project.path.name, "the inputs hold no emissions", "Add totals, facilities or activities.")
        )
    cross_reference.resolve(db, release, unusable, journal)
    annual.replace_inside_areas(db, release, journal)
    return release
