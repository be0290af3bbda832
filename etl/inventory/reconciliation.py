"""Making a release's sources from its totals, facilities and bottom-up inputs, so that nothing counts twice."""

from __future__ import annotations

from emisbase.db.connection import Database
from emisbase.db.queries.placement import Selection, allocate
from emisbase.db.queries.releases import Release
from emisbase.db.queries.surrogates import WORLD, needed_proxies, prepare_surrogates
from emisbase.models.support.errors import MassBalanceError, Problems, did_you_mean, some
from emisbase.models.support.journal import Journal
from emisbase.models.support.pollutants import mass_in_words
from emisbase.models.temporal.timezones import country_of_zone, zone_at
from emisbase.sql import script

# Published parts may exceed their published total by this share, through rounding.
_ROUNDING = 0.005
_MOST_WARNINGS = 10


def gather(db: Database, release: Release, trend_years: int | None, problems: Problems, journal: Journal) -> None:
    """Collect the year's totals and facilities. With `trend_years`, totals of earlier years are carried forward."""
    trend = {"extrapolate": bool(trend_years), "span": trend_years, **release.parameters}
    for row in db.rows(script("annual/compile"), **trend):
        if row.origin == "extrapolated":
            held = f" {row.held} of them have no trend and are held constant." if row.held else ""
            journal.warn(f"{row.totals} totals are estimates, extrapolated from {row.base_year} or before.{held}")
        else:
            journal.note(f"{row.totals} totals are {row.origin} from another source; see report.total_origin.")
    db.run(script("annual/gather"), **release.parameters)
    for row in db.rows(script("annual/wrong_year"), **trend):
        remedy = (
            "Correct `year` under [inventory], set extrapolate = true there, or change the rows' year with `values`."
        )
        problems.add(row.file, f"no row is for {release.year}; the years run from {row.first} to {row.last}", remedy)


def locate(db: Database, release: Release, problems: Problems) -> None:
    """Place the estimates in the region tree, and check every region code."""
    db.run(script("annual/locate"), **release.parameters)
    if unknown := db.rows(script("annual/unknown_regions"), **release.parameters):
        codes = db.value(
            "SELECT array_agg(code) FROM core.region WHERE geography_id = %(geography)s", **release.parameters
        )
        for row in unknown:
            remedy = f"{did_you_mean(row.region, codes or [])} Add the region, or leave its rows out with `where`."
            problems.add(row.file, f"unknown region '{row.region}', in {row.rows} row(s)", remedy, row.line)


def make_sources(db: Database, release: Release, journal: Journal) -> None:
    if memo := db.rows(script("annual/memo_items"), **release.parameters):
        sectors = ", ".join(sorted({sector for row in memo for sector in row.sectors}))
        masses = ", ".join(f"{mass_in_words(row.mass_kg)} of {row.pollutant}" for row in memo)
        journal.note(f"Memo items ({sectors}) are kept out of the total: {masses}.")
    _nest_totals(db, journal)
    _give_clocks_to_strays(db, journal)
    if swapped := db.rows(script("annual/swapped"), **release.parameters):
        names = some(f"{row.name} (lon {row.lon:g}, lat {row.lat:g})" for row in swapped)
        journal.warn(f"These lie far from their region, but in it with longitude and latitude swapped: {names}.")
    _warn_of_overlaps(db, journal)
    scaled = db.rows(script("annual/claims"), **release.parameters)
    for row in scaled[:_MOST_WARNINGS]:
        journal.warn(
            f"{'Facilities' if row.only_facilities else 'Bottom-up sources'} emit "
            f"{mass_in_words(row.asked_kg)} of {row.pollutant} in {row.region}, sector {row.sector}, "
            f"which exceeds the total of {mass_in_words(row.net_kg)}; they were scaled down to it."
        )
    if len(scaled) > _MOST_WARNINGS:
        journal.warn(
            f"Facilities were scaled down to {len(scaled) - _MOST_WARNINGS} more totals; see report.set_aside."
        )
    db.run(script("annual/sources"))


def store_sources(db: Database, release: Release, journal: Journal) -> None:
    if inverted := db.rows(script("annual/coarse")):
        places = some(f"{row.place} (by {mass_in_words(row.excess_kg)})" for row in inverted)
        journal.warn(f"PM2.5 exceeds PM10 in {places}; coarse mass is zero there.")
    if lost := db.rows(script("annual/store"), **release.parameters):
        raise MassBalanceError(f"The sources of a total do not add up to it: {lost[0]}")


def _nest_totals(db: Database, journal: Journal) -> None:
    problems = Problems()
    for row in db.rows(script("annual/repeated_totals")):
        message = f"{row.region}, {row.sector}, {row.pollutant} is also in {row.first_file}, row {row.first_line}"
        problems.add(row.file, message, "Keep one, or tell them apart with `category`.", row.line)
    for row in db.rows(script("annual/crossed_totals")):
        problems.add(
            row.file,
            f"{row.pollutant} of {row.region}, {row.sector} overlaps that of {row.other_region}, {row.other_sector} "
            f"({row.other_file}, row {row.other_line}) by an unknown amount",
            f"Add a total for {row.region}, {row.other_sector}, or remove one of the two.",
            row.line,
        )
    problems.raise_if_any()
    db.run(script("annual/nest"))
    for row in db.rows("SELECT * FROM reported WHERE net_kg < -%(rounding)s * mass_kg", rounding=_ROUNDING):
        problems.add(
            row.file,
            f"{row.region}, {row.sector} has {mass_in_words(row.mass_kg)} of {row.pollutant}, but the totals of its "
            f"regions or subsectors add up to {mass_in_words(row.mass_kg - row.net_kg)}",
            "Correct them, or leave one level out with `where`.",
            row.line,
        )
    problems.raise_if_any()
    if rounded := db.run("UPDATE reported SET net_kg = 0 WHERE net_kg < 0").rowcount:
        journal.note(f"The parts of {rounded} totals exceed them by less than {_ROUNDING:.1%}; the parts were kept.")
    if holders := db.value("SELECT count(DISTINCT outer_id) FROM nested"):
        journal.note(f"{holders} totals include finer ones, which were taken out of them so that nothing counts twice.")


def _give_clocks_to_strays(db: Database, journal: Journal) -> None:
    strays = db.rows(
        "SELECT id, name, gridded, ST_X(geom) AS lon, ST_Y(geom) AS lat FROM estimate "
        "WHERE part_id IS NULL AND geom IS NOT NULL"
    )
    if not strays:
        return
    zones = [zone_at(row.lon, row.lat) for row in strays]
    db.run(
        "UPDATE estimate SET timezone = found.zone, calendar = found.country "
        "FROM unnest(%(ids)s::int[], %(zones)s::text[], %(countries)s::text[]) AS found (id, zone, country) "
        "WHERE estimate.id = found.id",
        ids=[row.id for row in strays],
        zones=zones,
        countries=[country_of_zone(zone) for zone in zones],
    )
    names = dict.fromkeys(f"{row.name} (lon {row.lon:g}, lat {row.lat:g})" for row in strays if not row.gridded)
    if names and db.value("SELECT count(*) FROM reported"):
        journal.warn(
            f"Sources outside all regions stand alone, beside the totals: {some(names)}. Check that longitude "
            "and latitude are not swapped, or give them a `region`."
        )


def _warn_of_overlaps(db: Database, journal: Journal) -> None:
    if pairs := db.rows(script("annual/likely_duplicates")):
        names = some(f"{row.name} ({row.file}) and {row.other_name} ({row.other_file})" for row in pairs)
        journal.warn(f"{len(pairs)} pairs of facilities may be one and the same: {names}. Leave one out with `where`.")
    stray = (
        "SELECT DISTINCT file FROM estimate WHERE lineage IS NULL AND geom IS NULL AND NOT gridded "
        "AND EXISTS (SELECT FROM reported)"
    )
    for row in db.rows(stray):
        journal.warn(
            f"{row.file}: links outside all regions stand alone, beside the totals. "
            "Check that longitude and latitude are not swapped."
        )


def change_inside_areas(db: Database, release: Release, journal: Journal) -> None:
    """Take out of the totals what their proxies put where bottom-up sources replace them, and scale scenarios."""
    if db.value("SELECT count(*) FROM new_portion WHERE replaced OR factor <> 1"):
        surrogates = prepare_surrogates(db, release, needed_proxies(db, release), WORLD, None, journal)
        allocate(db, release, Selection(), surrogates)
        db.run(script("annual/replace"), **release.parameters)
