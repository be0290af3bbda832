-- Reads `new_source` and a scenario's rules. Scales the located sources, makes `part_factor` for the others, and gives
-- the rules and facilities that match nothing.
CREATE TEMP TABLE matched ON COMMIT DROP AS
WITH rule AS (
    SELECT * FROM jsonb_to_recordset(%(rules)s::jsonb -> 'rules') AS rule (
        number int, scale float8, close text[], sectors text[], categories text[], methods text[], pollutants text[],
        regions text[], polygon text
    )
    WHERE scale IS NOT NULL
), fitting AS MATERIALIZED (
    SELECT rule.*, source.id AS source_id, source.located, source.region, source.lineage, estimate.part_id, facility.geom,
        ARRAY[lower(facility.facility), lower(facility.name)] AS names
    FROM rule, new_source AS source
    LEFT JOIN estimate ON estimate.id = source.estimate_id
    LEFT JOIN input.facility ON facility.id = estimate.facility_id
    WHERE source.mass_kg <> 0 AND coalesce(source.nodes && rule.sectors, true)
        AND coalesce(array_remove(lower(source.category) || lower(source.nodes::text)::text[], NULL) && rule.categories, true)
        AND coalesce(source.method = ANY (rule.methods), true) AND coalesce(source.pollutant = ANY (rule.pollutants), true)
        AND coalesce(array_remove(ARRAY[lower(facility.facility), lower(facility.name)], NULL) && rule.close, true)
)
SELECT number, scale, source_id, NULL::int AS part_id, names
FROM fitting LEFT JOIN core.part ON part.id = part_id
WHERE located AND coalesce(coalesce(fitting.lineage, '{}') && regions, true)
    AND (polygon IS NULL OR coalesce(ST_Intersects(polygon::geometry, fitting.geom), number = ANY (part.polygons)))
UNION ALL
SELECT number, scale, source_id, part.id, NULL
FROM core.part CROSS JOIN unnest(part.lineage) AS holder JOIN fitting ON fitting.region = holder
WHERE part.geography_id = %(geography)s AND NOT located AND coalesce(part.lineage && regions, true)
    AND (polygon IS NULL OR number = ANY (part.polygons));

CREATE TEMP TABLE part_factor ON COMMIT DROP AS
SELECT source_id, part_id, core.product(scale ORDER BY number) AS factor FROM matched GROUP BY 1, 2;

ANALYZE part_factor;

UPDATE core.source SET mass_kg = mass_kg * factor FROM part_factor WHERE source.id = source_id AND part_id IS NULL;

SELECT rule.number, facility
FROM jsonb_to_recordset(%(rules)s::jsonb -> 'rules') AS rule (number int, scale float8, close text[])
LEFT JOIN unnest(rule.close) AS facility ON true
WHERE rule.scale IS NOT NULL
    AND NOT EXISTS (SELECT FROM matched WHERE matched.number = rule.number AND (facility IS NULL OR facility = ANY (names)));
