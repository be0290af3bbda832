-- Gives each link of a dataset with the subregion that holds its middle, or lies near it.
INSERT INTO link_middle
SELECT line, profiles, ST_SetSRID(ST_Point(lon, lat), 4326) FROM input.road_link WHERE dataset_id = %(dataset)s;

CREATE INDEX ON link_middle USING gist (geom);

WITH inside AS (
    SELECT DISTINCT ON (link.line) link.line, subregion.id
    FROM core.shard AS tile
    JOIN core.part AS subregion ON subregion.id = tile.part_id
    JOIN link_middle AS link ON ST_Intersects(tile.geom, link.geom)
    WHERE tile.geography_id = %(geography)s AND NOT subregion.sliver
    ORDER BY link.line, cardinality(subregion.lineage) DESC, subregion.region
), placed AS MATERIALIZED (
    SELECT link.*, coalesce(inside.id, core.subregion_at(%(geography)s, link.geom, 20, NULL)) AS subregion_id
    FROM link_middle AS link LEFT JOIN inside USING (line)
)
SELECT line AS row_number, ST_X(placed.geom) AS lon, ST_Y(placed.geom) AS lat, profiles::text,
    subregion_id, timezone, calendar, assigned_region.named AS assigned_region
FROM placed
LEFT JOIN core.part AS subregion ON subregion.id = subregion_id
LEFT JOIN assigned_region ON assigned_region.code = subregion.region
ORDER BY line;
