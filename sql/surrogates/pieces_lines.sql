-- Reads a proxy's lines. Fills `piece` with their short straight segments in each part, weighted by true length.
-- A segment that runs along a border is shared equally by the shards on both sides, so it counts once.
WITH crossing AS MATERIALIZED (
    SELECT shard.part_id, shard.geom AS shard, feature.weight, feature.geom,
        ST_ContainsProperly(shard.geom, feature.geom) AS inside
    FROM core.shard
    JOIN input.proxy_feature AS feature ON ST_Intersects(shard.geom, feature.geom)
    WHERE shard.geography_id = %(geography)s AND feature.dataset_id = %(dataset)s
)
INSERT INTO piece (part_id, amount, geom)
SELECT part_id,
    weight * ST_Length(segment.geom::geography) / CASE
        WHEN inside OR NOT ST_DWithin(ST_Boundary(shard), ST_Centroid(segment.geom), 1e-11) THEN 1
        ELSE (
            SELECT count(*) FROM core.shard AS side
            WHERE side.geography_id = %(geography)s AND side.geom && ST_Expand(ST_Centroid(segment.geom), 1e-10)
                AND ST_DWithin(ST_Boundary(side.geom), ST_Centroid(segment.geom), 1e-11)
        )
    END,
    segment.geom
FROM crossing,
    ST_DumpSegments(ST_Segmentize(
        CASE WHEN inside THEN geom ELSE ST_CollectionExtract(ST_Intersection(shard, geom), 2) END, 0.02
    )) AS segment;
