-- Cuts the subregions into tiles (core.shard): first on whole degrees, then into polygons of few vertices.
INSERT INTO core.shard (part_id, geography_id, geom)
SELECT subregion.id, subregion.geography_id, tile.geom
FROM core.part AS subregion,
    ST_Dump(subregion.geom) AS polygon,
    generate_series(floor(ST_XMin(polygon.geom))::int, ceil(ST_XMax(polygon.geom))::int - 1) AS lon,
    ST_CollectionExtract(ST_Intersection(polygon.geom, ST_MakeEnvelope(lon, -90, lon + 1, 90, 4326)), 3) AS strip,
    generate_series(floor(ST_YMin(strip))::int, ceil(ST_YMax(strip))::int - 1) AS lat,
    ST_CollectionExtract(ST_Intersection(strip, ST_MakeEnvelope(lon, lat, lon + 1, lat + 1, 4326)), 3) AS square,
    ST_Subdivide(square, 128) AS small,
    ST_Dump(small) AS tile
WHERE subregion.geography_id = %(geography)s AND ST_Area(tile.geom) > 0;
