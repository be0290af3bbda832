-- Reads core.part. Makes core.shard: the parts cut on whole degrees, then into polygons of few vertices.
INSERT INTO core.shard (part_id, geography_id, geom)
SELECT part.id, part.geography_id, shard.geom
FROM core.part,
    ST_Dump(part.geom) AS polygon,
    generate_series(floor(ST_XMin(polygon.geom))::int, ceil(ST_XMax(polygon.geom))::int - 1) AS lon,
    ST_CollectionExtract(ST_Intersection(polygon.geom, ST_MakeEnvelope(lon, -90, lon + 1, 90, 4326)), 3) AS strip,
    generate_series(floor(ST_YMin(strip))::int, ceil(ST_YMax(strip))::int - 1) AS lat,
    ST_CollectionExtract(ST_Intersection(strip, ST_MakeEnvelope(lon, lat, lon + 1, lat + 1, 4326)), 3) AS square,
    ST_Subdivide(square, 128) AS small,
    ST_Dump(small) AS shard
WHERE part.geography_id = %(geography)s AND ST_Area(shard.geom) > 0;

ANALYZE core.shard, core.part, core.region, core.region_alias;
