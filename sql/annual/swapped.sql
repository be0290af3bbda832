-- Reads `estimate`. Gives the facilities that lie far from the region that they name, but in it once longitude and
-- latitude change places.
WITH named AS MATERIALIZED (
    SELECT DISTINCT name, geom, region, snap_km FROM estimate
    WHERE facility_id IS NOT NULL AND region IS NOT NULL AND NOT gridded AND abs(ST_X(geom)) <= 90
), fitting AS MATERIALIZED (
    SELECT * FROM named WHERE core.part_at(%(geography)s, ST_FlipCoordinates(geom), snap_km, region) IS NOT NULL
)
SELECT name, ST_X(geom) AS lon, ST_Y(geom) AS lat
FROM fitting
WHERE core.part_at(%(geography)s, geom, snap_km, region) IS NULL
ORDER BY name;
