-- Reads the release's totals and facilities for its year. Makes the temporary tables `reported` and `plant`.
-- `nodes` is the way up the sector tree, starting at the category if there is one.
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

CREATE TEMP TABLE plant ON COMMIT DROP AS
WITH listed AS (
    SELECT facility.*, used.file, alias.region AS stated_region
    FROM core.release_dataset AS used
    JOIN input.facility USING (dataset_id)
    LEFT JOIN core.region_alias AS alias ON alias.geography_id = %(geography)s AND alias.alias = upper(facility.region)
    WHERE used.release_id = %(release)s AND coalesce(facility.year, %(year)s) = %(year)s
), placed AS MATERIALIZED (
    -- A facility that names its region belongs to it however far away it lies.
    SELECT dataset_id, line,
        core.part_at(%(geography)s, geom, CASE WHEN region IS NULL THEN snap_km ELSE 20000 END, stated_region) AS part_id
    FROM (SELECT DISTINCT ON (dataset_id, line) * FROM listed) AS one_per_row
)
SELECT listed.id, listed.file, listed.line, listed.facility, listed.region AS written_region,
    listed.stated_region AS region, listed.sector, sector.gnfr, sector.memo, listed.category, listed.pollutant,
    listed.mass_kg, listed.profiles, listed.geom, placed.part_id, part.lineage, part.timezone, part.calendar,
    array_remove((listed.sector || '/' || lower(listed.category)) || sector.lineage, NULL) AS nodes
FROM listed
JOIN placed USING (dataset_id, line)
JOIN input.sector ON sector.code = listed.sector
LEFT JOIN core.part ON part.id = placed.part_id;

ANALYZE reported, plant;
