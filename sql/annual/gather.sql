-- Reads core.total. Makes the temporary table `reported`, and an empty `estimate` for
-- facilities and bottom-up sources. `nodes` is the way up the sector tree, starting at the category if there is one.
CREATE TEMP TABLE reported ON COMMIT DROP AS
SELECT row_number() OVER (ORDER BY total.file, total.line) AS id, total.file, total.line, total.origin,
    total.region AS written_region, region.code AS region, region.lineage,
    total.sector, sector.gnfr, sector.memo, total.category, total.pollutant, total.mass_kg, total.mass_kg AS net_kg,
    array_remove((total.sector || '/' || lower(total.category)) || sector.lineage, NULL) AS nodes
FROM core.total
JOIN input.sector ON sector.code = total.sector
LEFT JOIN core.region ON region.geography_id = %(geography)s AND region.code = total.region
WHERE total.release_id = %(release)s;

ANALYZE reported;

CREATE TEMP TABLE estimate (
    id serial, dataset_id int, line int, method text, sector text, category text, pollutant text, mass_kg float8,
    -- A source is a facility, or lies at a site, or else is spread over its region by a proxy.
    facility_id int, site text, name text, written_region text, geom geometry, snap_km float8 DEFAULT 20,
    profiles jsonb DEFAULT '{}', defaults jsonb DEFAULT '{}', driver jsonb, part_id int, timezone text, calendar text,
    -- For gridded sources: their country or sea, the better inventories that reach them, and their mass before any trend.
    country text, covered_by int[], loaded_kg float8,
    -- Filled by locate.sql.
    gridded boolean, file text, relation text, area text[], region text, lineage text[], gnfr text, memo boolean, nodes text[]
) ON COMMIT DROP;

INSERT INTO estimate (
    dataset_id, line, method, sector, category, pollutant, mass_kg, facility_id, name, written_region, geom, snap_km,
    profiles, driver, country
)
SELECT dataset_id, line, CASE kind WHEN 'gridded' THEN kind ELSE 'facility' END, sector, category, pollutant, mass_kg,
    facility.id, facility, region, geom, snap_km, profiles, driver, CASE kind WHEN 'gridded' THEN region END
FROM core.release_dataset JOIN input.facility USING (dataset_id) JOIN input.dataset ON dataset.id = dataset_id
WHERE release_id = %(release)s AND coalesce(year, %(year)s) = %(year)s
ORDER BY facility.id;
