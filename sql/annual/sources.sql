-- Reads `reported`, `plant` and `claim`. Makes the temporary table `new_source`, with the IDs of core.source.
-- A total keeps what its facilities leave. A facility with no total stands alone, in its topmost region.
CREATE TEMP TABLE new_source ON COMMIT DROP AS
SELECT nextval(pg_get_serial_sequence('core.source', 'id')) AS id, *, NULL::float8 AS coarse_share
FROM (
    SELECT total.id AS total_id, NULL::int AS plant_id, total.region, total.lineage, total.sector, total.category,
        total.nodes, total.pollutant, 'reported' AS method,
        CASE WHEN taken.asked_kg >= total.net_kg THEN 0
            ELSE total.net_kg - coalesce(taken.asked_kg, 0) END AS mass_kg
    FROM reported AS total
    LEFT JOIN (SELECT total_id, sum(asked_kg) AS asked_kg FROM claim GROUP BY 1) AS taken ON taken.total_id = total.id
    UNION ALL
    SELECT total.id, plant.id, coalesce(total.region, plant.lineage[cardinality(plant.lineage)]), plant.lineage,
        plant.sector, plant.category, plant.nodes, plant.pollutant, 'facility',
        coalesce(claim.granted_kg, plant.mass_kg)
    FROM plant
    LEFT JOIN claim ON claim.plant_id = plant.id
    LEFT JOIN reported AS total ON total.id = claim.total_id
    ORDER BY 1, 2
) AS sources;

ANALYZE new_source;
