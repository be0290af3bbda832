-- Reads core.shard. Fills `piece` with the regions themselves, weighted by true area.
INSERT INTO piece (part_id, amount, geom)
SELECT part_id, cache.true_area(geom), geom FROM core.shard WHERE geography_id = %(geography)s;
