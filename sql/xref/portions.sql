-- Reads `new_source`. Makes core.portion and core.profile_set.
-- A total covers the parts of its region that have no total of their own for that sector; if only slivers are left,
-- it covers the whole region. Its parts are then grouped by clock and by the finest region that a rule names.
CREATE TEMP TABLE ruled ON COMMIT DROP AS
SELECT DISTINCT ON (region.code) region.code, up.code AS named
FROM core.region, unnest(region.lineage) WITH ORDINALITY AS up (code, step)
WHERE region.geography_id = %(geography)s AND up.code IN (SELECT region FROM core.rule WHERE release_id = %(release)s)
ORDER BY region.code, up.step;

CREATE TEMP TABLE new_portion ON COMMIT DROP AS
WITH member AS (
    SELECT part.id, part.region, part.timezone, part.calendar, part.sliver, holder
    FROM core.part, unnest(part.lineage) AS holder
    WHERE part.geography_id = %(geography)s
), ceded AS (
    SELECT DISTINCT whole.id AS total_id, member.id AS part_id
    FROM nested
    JOIN reported AS whole ON whole.id = nested.outer_id
    JOIN reported AS inside ON inside.id = nested.inner_id AND inside.nodes[1] = whole.nodes[1]
    JOIN member ON member.holder = inside.region
), covered AS (
    SELECT source.id AS source_id, member.*, ceded.part_id IS NULL AS free,
        bool_or(ceded.part_id IS NULL AND NOT member.sliver) OVER (PARTITION BY source.id) AS any_free
    FROM new_source AS source
    JOIN member ON member.holder = source.region
    LEFT JOIN ceded ON (ceded.total_id, ceded.part_id) = (source.total_id, member.id)
    WHERE source.plant_id IS NULL
), grouped AS (
    SELECT source_id, timezone, calendar, ruled.named, array_agg(id ORDER BY id) AS part_ids, '{}'::jsonb AS own
    FROM covered
    LEFT JOIN ruled ON ruled.code = covered.region
    WHERE free OR NOT any_free
    GROUP BY 1, 2, 3, 4
    UNION ALL
    SELECT source.id, plant.timezone, plant.calendar, ruled.named, array_remove(ARRAY[plant.part_id], NULL), plant.profiles
    FROM new_source AS source
    JOIN plant ON plant.id = source.plant_id
    LEFT JOIN ruled ON ruled.code = plant.lineage[1]
)
SELECT grouped.*, source.sector, lower(source.category) AS category, source.pollutant, whole.named AS proxy_region,
    ROW(source.sector, lower(source.category), source.pollutant, grouped.named, whole.named, own)::text AS keys
FROM grouped
JOIN new_source AS source ON source.id = grouped.source_id
LEFT JOIN ruled AS whole ON whole.code = source.region;

WITH sets AS (
    INSERT INTO core.profile_set (release_id, sector, category, pollutant, region, proxy_region, own)
    SELECT DISTINCT %(release)s, sector, category, pollutant, named, proxy_region, own FROM new_portion
    RETURNING id, ROW(sector, category, pollutant, region, proxy_region, own)::text AS keys
)
INSERT INTO core.portion (source_id, profile_set_id, timezone, calendar, part_ids)
SELECT source_id, sets.id, timezone, CASE WHEN %(holidays)s THEN calendar END, part_ids
FROM new_portion JOIN sets USING (keys)
ORDER BY source_id, timezone, calendar, named;

ANALYZE core.profile_set, core.portion;
