-- Reads a proxy's points. Fills `piece`: each point goes to one part of a region.
WITH placed AS MATERIALIZED (
    SELECT core.part_at(%(geography)s, geom, %(snap_km)s, NULL) AS part_id, weight, geom
    FROM input.proxy_feature
    WHERE dataset_id = %(dataset)s
)
INSERT INTO piece (part_id, amount, geom)
SELECT * FROM placed WHERE part_id IS NOT NULL;
