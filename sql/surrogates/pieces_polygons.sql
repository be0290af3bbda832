-- Reads a proxy's polygons. Fills `piece` with their overlap with each part, weighted by true area.
WITH overlap AS MATERIALIZED (
    SELECT shard.part_id, feature.weight,
        CASE WHEN ST_Covers(shard.geom, feature.geom) THEN feature.geom
            ELSE ST_CollectionExtract(ST_Intersection(shard.geom, feature.geom), 3) END AS geom
    FROM core.shard
    JOIN input.proxy_feature AS feature ON ST_Intersects(shard.geom, feature.geom)
    WHERE shard.geography_id = %(geography)s AND feature.dataset_id = %(dataset)s
)
INSERT INTO piece (part_id, amount, geom)
SELECT part_id, weight * cache.true_area(small), small
FROM overlap, ST_Subdivide(geom, 128) AS small
WHERE ST_Area(small) > 0;
