-- Gives the point sources that lie far from the region that they name, but in it once longitude and latitude change
-- places.
WITH named AS MATERIALIZED (
    SELECT DISTINCT name, geom, region, snap_km FROM estimate
    WHERE placement = 'point' AND region IS NOT NULL AND reconciled AND abs(ST_X(geom)) <= 90
), fitting AS MATERIALIZED (
    SELECT * FROM named WHERE core.subregion_at(%(geography)s, ST_FlipCoordinates(geom), snap_km, region) IS NOT NULL
)
SELECT name, ST_X(geom) AS lon, ST_Y(geom) AS lat
FROM fitting
WHERE core.subregion_at(%(geography)s, geom, snap_km, region) IS NULL
ORDER BY name;
