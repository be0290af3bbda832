-- Reads `reported`. Makes `nested`: the pairs in which one total is part of another, by region, by sector or both.
-- Then takes the inner totals out of the outer ones, finest first, which leaves each one's own mass in `net_kg`.
CREATE TEMP TABLE nested ON COMMIT DROP AS
SELECT whole.id AS outer_id, part.id AS inner_id
FROM reported AS part
CROSS JOIN unnest(part.lineage) AS up_region
CROSS JOIN unnest(part.nodes) AS up_node
JOIN reported AS whole ON (whole.region, whole.nodes[1], whole.pollutant) = (up_region, up_node, part.pollutant)
WHERE whole.id <> part.id;

ANALYZE nested;

DO $$
DECLARE
    depth int;
BEGIN
    FOR depth IN SELECT DISTINCT cardinality(lineage) + cardinality(nodes) FROM reported ORDER BY 1 DESC LOOP
        UPDATE reported SET net_kg = mass_kg - inside.kg
        FROM (
            SELECT outer_id, sum(greatest(net_kg, 0)) AS kg FROM nested JOIN reported ON id = inner_id GROUP BY 1
        ) AS inside
        WHERE inside.outer_id = id AND cardinality(lineage) + cardinality(nodes) = depth;
    END LOOP;
END
$$;

-- What is left of a total that its parts add up to is rounding.
UPDATE reported SET net_kg = 0 WHERE net_kg <> mass_kg AND abs(net_kg) < 1e-12 * mass_kg;
