-- Reads the release's totals for its year. Makes the temporary table `reported`, and an empty `estimate` for
-- facilities and bottom-up sources. `nodes` is the way up the sector tree, starting at the category if there is one.
CREATE TEMP TABLE reported ON COMMIT DROP AS
SELECT row_number() OVER (ORDER BY used.file, total.line) AS id, used.file, total.line,
    total.region AS written_region, region.code AS region, region.lineage,
    total.sector, sector.gnfr, sector.memo, total.category, total.pollutant, total.mass_kg, total.mass_kg AS net_kg,
    array_remove((total.sector || '/' || lower(total.category)) || sector.lineage, NULL) AS nodes
FROM core.release_dataset AS used
JOIN input.total USING (dataset_id)
JOIN input.sector ON sector.code = total.sector
LEFT JOIN core.region_alias AS alias ON alias.geography_id = %(geography)s AND alias.alias = upper(total.region)
LEFT JOIN core.region ON region.geography_id = %(geography)s AND region.code = alias.region
WHERE used.release_id = %(release)s AND coalesce(total.year, %(year)s) = %(year)s AND total.mass_kg IS NOT NULL;

ANALYZE reported;

CREATE TEMP TABLE estimate (
    id serial, dataset_id int, line int, method text, sector text, category text, pollutant text, mass_kg float8,
    -- A source is a facility, or lies at a site, or else is spread over its region by a proxy.
    facility_id int, site text, name text, written_region text, geom geometry, snap_km float8 DEFAULT 20,
    profiles jsonb DEFAULT '{}', defaults jsonb DEFAULT '{}', driver jsonb, part_id int, timezone text, calendar text,
    -- Filled by locate.sql.
    file text, relation text, area text[], region text, lineage text[], gnfr text, memo boolean, nodes text[]
) ON COMMIT DROP;

INSERT INTO estimate (
    dataset_id, line, method, sector, category, pollutant, mass_kg, facility_id, name, written_region, geom, snap_km,
    profiles, driver
)
SELECT dataset_id, line, 'facility', sector, category, pollutant, mass_kg, id, facility, region, geom, snap_km, profiles, driver
FROM core.release_dataset JOIN input.facility USING (dataset_id)
WHERE release_id = %(release)s AND coalesce(year, %(year)s) = %(year)s
ORDER BY id;
