-- Fills `reported` with the release's totals, each with its place in the region tree and in the sector tree.
INSERT INTO reported
SELECT row_number() OVER (ORDER BY total.file, total.line) AS id, total.file, total.line, total.origin,
    total.region AS written_region, region.code AS region, region.lineage,
    total.sector, sector.gnfr, sector.memo, total.category, total.pollutant, total.mass_kg, total.mass_kg AS net_kg,
    array_remove((total.sector || '/' || lower(total.category)) || sector.lineage, NULL) AS nodes
FROM core.total
JOIN input.sector ON sector.code = total.sector
LEFT JOIN core.region ON region.geography_id = %(geography)s AND region.code = total.region
WHERE total.release_id = %(release)s;
