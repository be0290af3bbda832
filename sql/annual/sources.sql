-- Reads `reported`, `estimate` and `claim`. Makes the temporary table `new_source`, with the IDs of core.source.
-- A total keeps what the estimates leave. A located source with no total stands alone, in its topmost region.
CREATE TEMP TABLE new_source ON COMMIT DROP AS
SELECT nextval(pg_get_serial_sequence('core.source', 'id')) AS id, *, NULL::float8 AS coarse_share
FROM (
    SELECT total.id AS total_id, NULL::int AS estimate_id, false AS located, total.region, total.lineage, total.sector,
        total.category, total.nodes, total.pollutant, total.origin AS method, NULL::float8 AS estimated_kg,
        CASE WHEN taken.used_up THEN 0 ELSE total.net_kg - coalesce(taken.within_kg, 0) END AS mass_kg
    FROM reported AS total
    LEFT JOIN (SELECT DISTINCT total_id, within_kg, used_up FROM claim) AS taken ON taken.total_id = total.id
    UNION ALL
    SELECT total.id, estimate.id, located,
        CASE WHEN located THEN coalesce(total.region, estimate.lineage[cardinality(estimate.lineage)]) ELSE estimate.region END,
        estimate.lineage, estimate.sector, estimate.category, estimate.nodes, estimate.pollutant, estimate.method,
        coalesce(claim.asked_kg, estimate.mass_kg), coalesce(claim.granted_kg, estimate.mass_kg)
    FROM estimate
    CROSS JOIN LATERAL (SELECT estimate.facility_id IS NOT NULL OR estimate.site IS NOT NULL) AS place (located)
    LEFT JOIN claim ON claim.estimate_id = estimate.id
    LEFT JOIN reported AS total ON total.id = claim.total_id
    ORDER BY 1, 2
) AS sources;

ANALYZE new_source;
