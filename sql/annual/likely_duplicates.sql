-- Reads `estimate`. Gives pairs of facilities from different files that lie within a kilometre of each other and
-- emit a pollutant within a factor of three of each other.
WITH facility AS MATERIALIZED (
    SELECT DISTINCT dataset_id, file, name, pollutant, mass_kg, geom, floor(ST_Y(geom) * 100) AS strip
    FROM estimate WHERE facility_id IS NOT NULL AND mass_kg > 0 AND NOT gridded
)
SELECT DISTINCT a.name, a.file, b.name AS other_name, b.file AS other_file
FROM facility AS a
CROSS JOIN generate_series(-1, 1) AS step
JOIN facility AS b ON (b.strip, b.pollutant) = (a.strip + step, a.pollutant) AND b.dataset_id > a.dataset_id
WHERE a.mass_kg / b.mass_kg BETWEEN 1 / 3.0 AND 3 AND abs(ST_X(a.geom) - ST_X(b.geom)) < 0.1
    AND ST_DistanceSphere(a.geom, b.geom) < 1000
ORDER BY 2, 1;
