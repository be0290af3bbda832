-- Cuts a geography's subregions by the polygon of a scenario's rule, and marks those inside with the rule's number.
WITH touched AS (
    DELETE FROM core.part WHERE geography_id = %(geography)s AND ST_Intersects(geom, %(polygon)s::geometry) RETURNING *
)
INSERT INTO core.part (geography_id, region, lineage, timezone, calendar, sliver, polygons, geom)
SELECT geography_id, region, lineage, timezone, calendar, sliver, half.polygons, ST_Multi(ST_CollectionExtract(half.geom, 3))
FROM touched, LATERAL (VALUES
    (ST_Intersection(touched.geom, %(polygon)s::geometry), touched.polygons || %(number)s),
    (ST_Difference(touched.geom, %(polygon)s::geometry), touched.polygons)
) AS half (geom, polygons)
WHERE ST_Area(half.geom) > 0;
