-- Makes the temporary table `ruled`: for each region, the finest one at or above it that a rule names.
CREATE TEMP TABLE ruled ON COMMIT DROP AS
SELECT DISTINCT ON (region.code) region.code, up.code AS named
FROM core.region, unnest(region.lineage) WITH ORDINALITY AS up (code, step)
WHERE region.geography_id = %(geography)s AND up.code IN (SELECT region FROM core.rule WHERE release_id = %(release)s)
ORDER BY region.code, up.step;
