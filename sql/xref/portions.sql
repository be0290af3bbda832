-- Reads `new_source`. Makes core.portion and core.profile_set.
-- A total covers the parts of its region that have no total of their own for that sector; if only slivers are left,
-- it covers the whole region. Its parts are then grouped by clock, by the finest region that a rule names, and by
-- whether bottom-up sources replace it or a scenario scales it there.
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
), replaced AS (
    SELECT DISTINCT total.id AS total_id, member.id AS part_id
    FROM (SELECT DISTINCT area, sector, nodes, gnfr, pollutant FROM estimate WHERE relation = 'replace') AS own
    JOIN reported AS total USING (gnfr, pollutant)
    JOIN member ON member.holder = ANY (own.area)
    WHERE core.kinship(own.sector, own.nodes, total.sector, total.nodes, true) > 0
), covered AS (
    SELECT source.id AS source_id, member.*, ceded.part_id IS NULL AS free, replaced.part_id IS NOT NULL AS replaced,
        part_factor.factor,
        bool_or(ceded.part_id IS NULL AND NOT member.sliver) OVER (PARTITION BY source.id) AS any_free
    FROM new_source AS source
    JOIN member ON member.holder = source.region
    LEFT JOIN ceded ON source.estimate_id IS NULL AND (ceded.total_id, ceded.part_id) = (source.total_id, member.id)
    LEFT JOIN replaced ON source.estimate_id IS NULL AND (replaced.total_id, replaced.part_id) = (source.total_id, member.id)
    LEFT JOIN part_factor ON (part_factor.source_id, part_factor.part_id) = (source.id, member.id)
    WHERE NOT source.located
), grouped AS (
    SELECT source_id, timezone, calendar, ruled.named, replaced, factor, array_agg(id ORDER BY id) AS part_ids
    FROM covered
    LEFT JOIN ruled ON ruled.code = covered.region
    WHERE free OR NOT any_free
    GROUP BY 1, 2, 3, 4, 5, 6
    UNION ALL
    SELECT source.id, estimate.timezone, estimate.calendar, ruled.named, false, NULL, array_remove(ARRAY[estimate.part_id], NULL)
    FROM new_source AS source
    JOIN estimate ON estimate.id = source.estimate_id
    LEFT JOIN ruled ON ruled.code = estimate.lineage[1]
    WHERE source.located
)
SELECT *, ROW(sector, category, pollutant, named, proxy_region, own, defaults)::text AS keys
FROM (
    SELECT grouped.*, source.sector, lower(source.category) AS category, source.pollutant, whole.named AS proxy_region,
        coalesce(estimate.profiles, '{}') AS own, coalesce(estimate.defaults, '{}') AS defaults
    FROM grouped
    JOIN new_source AS source ON source.id = grouped.source_id
    LEFT JOIN estimate ON estimate.id = source.estimate_id
    LEFT JOIN ruled AS whole ON whole.code = source.region
) AS described;

WITH sets AS (
    INSERT INTO core.profile_set (release_id, sector, category, pollutant, region, proxy_region, own, defaults)
    SELECT DISTINCT %(release)s, sector, category, pollutant, named, proxy_region, own, defaults FROM new_portion
    RETURNING id, ROW(sector, category, pollutant, region, proxy_region, own, defaults)::text AS keys
)
INSERT INTO core.portion (source_id, profile_set_id, timezone, calendar, part_ids, replaced, factor)
SELECT source_id, sets.id, timezone, CASE WHEN %(holidays)s THEN calendar END, part_ids, replaced, factor
FROM new_portion JOIN sets USING (keys)
ORDER BY source_id, timezone, calendar, named;

ANALYZE core.profile_set, core.portion;
