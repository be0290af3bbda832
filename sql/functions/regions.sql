-- Finding the part of a region that a point belongs to.

CREATE OR REPLACE FUNCTION core.part_at(geography int, point geometry, snap_km float8, within text) RETURNS int
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
DECLARE
    -- The nudge gives a point on a border to the east or north side, as for cells.
    nudged geometry := ST_Translate(point, 1e-9, 1.7e-9);
    reach float8 := greatest(snap_km / 111 / greatest(cosd(ST_Y(point)), 0.01), 1e-8);
    holder int;
BEGIN
    SELECT part.id INTO holder
    FROM core.shard JOIN core.part ON part.id = shard.part_id
    WHERE shard.geography_id = geography AND ST_Intersects(shard.geom, nudged)
        AND (within IS NULL OR within = ANY (part.lineage)) AND NOT (part.sliver AND snap_km > 0)
    ORDER BY cardinality(part.lineage) DESC, part.region
    LIMIT 1;
    IF holder IS NULL THEN
        SELECT part.id INTO holder
        FROM core.shard JOIN core.part ON part.id = shard.part_id,
            ST_DistanceSphere(ST_ClosestPoint(shard.geom, point), point) AS distance_m
        WHERE shard.geography_id = geography AND shard.geom && ST_Expand(point, reach)
            AND (within IS NULL OR within = ANY (part.lineage)) AND distance_m <= snap_km * 1000 + 0.001
        ORDER BY part.sliver, distance_m, part.region
        LIMIT 1;
    END IF;
    RETURN holder;
END
$$;
COMMENT ON FUNCTION core.part_at IS
    'The part that holds a point, else the nearest within snap_km; only parts of the region `within`, if given';
