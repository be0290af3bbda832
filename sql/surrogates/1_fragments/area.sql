-- Fills `fragment` with the subregions' own tiles, weighted by true area.
INSERT INTO fragment (owner, amount, geom)
SELECT part_id, cache.true_area(geom), geom FROM core.shard AS tile WHERE geography_id = %(geography)s;
