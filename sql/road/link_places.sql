-- Gives each link of a dataset with the part of a region that holds its middle, or lies near it.
WITH inside AS (
    SELECT DISTINCT ON (link.line) link.line, part.id
    FROM core.shard
    JOIN core.part ON part.id = shard.part_id
    JOIN middle AS link ON ST_Intersects(shard.geom, link.geom)
    WHERE shard.geography_id = %(geography)s AND NOT part.sliver
    ORDER BY link.line, cardinality(part.lineage) DESC, part.region
), placed AS MATERIALIZED (
    SELECT link.*, coalesce(inside.id, core.part_at(%(geography)s, link.geom, 20, NULL)) AS part_id
    FROM middle AS link LEFT JOIN inside USING (line)
)
SELECT line, ST_X(placed.geom) AS lon, ST_Y(placed.geom) AS lat, profiles::text, part_id, timezone, calendar, ruled.named
FROM placed
LEFT JOIN core.part ON part.id = part_id
LEFT JOIN ruled ON ruled.code = part.region
ORDER BY line;
