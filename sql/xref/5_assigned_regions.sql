-- Fills `assigned_region`: for each region, the finest one at or above it that an assignment names.
INSERT INTO assigned_region
SELECT DISTINCT ON (region.code) region.code, up.code AS named
FROM core.region, unnest(region.lineage) WITH ORDINALITY AS up (code, step)
WHERE region.geography_id = %(geography)s AND up.code IN (SELECT region FROM core.rule WHERE release_id = %(release)s)
ORDER BY region.code, up.step;
