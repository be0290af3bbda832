-- Sets `new_source.coarse_share` for PM10, and gives the places where PM2.5 exceeds PM10.
-- Coarse mass is first PM10 less PM2.5 source by source. Sources under one outermost total form a pool, whose coarse
-- mass is then scaled to the pool's own difference: a facility that reports only PM10 would otherwise add to it.
INSERT INTO particle_group
WITH pooled AS (
    SELECT source.id, source.pollutant, source.mass_kg,
        concat_ws(' ', source.region, source.nodes[1], source.method, CASE WHEN reconciled THEN estimate.file END, estimate.name, estimate.site) AS twin,
        coalesce(outermost.pool, concat_ws(' ', source.region, source.nodes[1], source.method, estimate.name, estimate.site)) AS pool,
        -- The key of a group of cells means nothing to the user, so it is left out of the pool's name.
        CASE WHEN NOT reconciled THEN concat_ws(' ', source.region, source.nodes[1], source.method) END AS plain_name
    FROM new_source AS source
    LEFT JOIN estimate ON estimate.id = source.estimate_id
    LEFT JOIN (
        SELECT DISTINCT ON (inside.id) inside.id, total.region || ' ' || total.nodes[1] AS pool
        FROM new_source AS inside
        LEFT JOIN reported AS own ON own.id = inside.total_id
        CROSS JOIN unnest(inside.lineage) AS up_region
        CROSS JOIN unnest(coalesce(own.nodes, inside.nodes)) AS up_node
        JOIN reported AS total ON (total.region, total.nodes[1]) = (up_region, up_node)
        WHERE inside.pollutant IN ('PM10', 'PM2_5') AND total.pollutant IN ('PM10', 'PM2_5')
        ORDER BY inside.id, cardinality(total.lineage) + cardinality(total.nodes), total.id
    ) AS outermost ON outermost.id = source.id AND coalesce(estimate.relation, 'within') IN ('within', 'scale')
    WHERE source.pollutant IN ('PM10', 'PM2_5')
)
SELECT pool, coalesce(min(plain_name), pool), array_agg(id) FILTER (WHERE pollutant = 'PM10') AS pm10_ids,
    coalesce(sum(mass_kg) FILTER (WHERE pollutant = 'PM10'), 0) AS pm10_kg,
    coalesce(sum(mass_kg) FILTER (WHERE pollutant = 'PM2_5'), 0) AS fine_kg
FROM pooled
GROUP BY pool, twin;

UPDATE new_source SET coarse_share = shares.coarse_share
FROM (
    SELECT pm10_ids, coalesce(
        greatest(pm10_kg - fine_kg, 0) / nullif(pm10_kg, 0) * greatest(sum(pm10_kg - fine_kg) OVER one, 0)
            / nullif(sum(greatest(pm10_kg - fine_kg, 0)) OVER one, 0),
        0
    ) AS coarse_share
    FROM particle_group
    WINDOW one AS (PARTITION BY pool)
) AS shares, unnest(shares.pm10_ids) AS pm10_id
WHERE new_source.id = pm10_id;

SELECT pool_name AS place, sum(excess_kg) AS excess_kg
FROM (
    SELECT pool_name, sum(fine_kg - pm10_kg) AS excess_kg
    FROM particle_group
    GROUP BY pool, pool_name
    HAVING sum(fine_kg) > sum(pm10_kg) * (1 + 1e-9) AND count(pm10_ids) > 0
) AS inverted
GROUP BY 1
ORDER BY 1;
