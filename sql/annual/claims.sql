-- Reads `plant` and `reported`. Makes `claim`: the mass that each facility takes from each total.
-- A facility belongs to the nearest total at or above its sector and to those below it, in proportion to their mass.
-- Where facilities exceed a total they are scaled down to it (the CAMS-REG rule).
CREATE TEMP TABLE claim ON COMMIT DROP AS
WITH related AS (
    SELECT DISTINCT ON (plant.id, total.nodes[1]) plant.id AS plant_id, plant.mass_kg, total.id AS total_id,
        total.net_kg, array_position(plant.nodes, total.nodes[1]) AS steps_up
    FROM plant
    CROSS JOIN unnest(plant.lineage) WITH ORDINALITY AS up (region, step)
    JOIN reported AS total ON (total.region, total.gnfr, total.pollutant) = (up.region, plant.gnfr, plant.pollutant)
    WHERE total.nodes[1] = ANY (plant.nodes) OR plant.nodes[1] = ANY (total.nodes)
    ORDER BY plant.id, total.nodes[1], up.step
), nearest AS (
    SELECT * FROM (SELECT *, min(steps_up) OVER (PARTITION BY plant_id) AS fewest FROM related) AS ranked
    WHERE steps_up IS NULL OR steps_up = fewest
), asked AS (
    SELECT plant_id, total_id, net_kg,
        mass_kg * coalesce(net_kg / nullif(sum(net_kg) OVER one, 0), 1.0::float8 / count(*) OVER one) AS asked_kg
    FROM nearest
    WINDOW one AS (PARTITION BY plant_id)
)
SELECT plant_id, total_id, asked_kg,
    asked_kg * least(1, net_kg / nullif(sum(asked_kg) OVER (PARTITION BY total_id), 0)) AS granted_kg
FROM asked;

ANALYZE claim;

WITH excess AS (
    SELECT total.region, total.gnfr, total.nodes[1] AS sector, total.pollutant, total.net_kg, sum(asked_kg) AS asked_kg
    FROM claim JOIN reported AS total ON total.id = claim.total_id
    GROUP BY total.id, 1, 2, 3, 4, 5
    HAVING sum(asked_kg) > total.net_kg * (1 + 1e-12)
), aside AS (
    INSERT INTO core.set_aside (release_id, sector, pollutant, reason, per, mass_kg)
    SELECT %(release)s, gnfr, pollutant, 'facilities above their total', 'year', sum(asked_kg - net_kg)
    FROM excess GROUP BY gnfr, pollutant
)
SELECT * FROM excess ORDER BY region, sector, pollutant;
