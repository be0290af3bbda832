-- Stores the release's assignments in core.rule, and gives the ties: rules with equal keys and different profiles.
-- Speciation profiles tie only where both would serve one pollutant in one mechanism, and adjustments on shared days.
INSERT INTO core.rule (release_id, file, line, tier, sector, category, region, pollutant, role, profile, precedence)
SELECT %(release)s, used.file, line, tier, assignment.sector, category, region.code, pollutant, role, coalesce(spelt, profile),
    core.rule_precedence(tier, category IS NOT NULL, cardinality(sector.lineage), cardinality(region.lineage), pollutant IS NOT NULL)
FROM core.release_dataset AS used
JOIN input.assignment USING (dataset_id)
LEFT JOIN profile_spelling ON (of_role, folded) = (role, lower(profile))
LEFT JOIN input.sector ON sector.code = assignment.sector
LEFT JOIN core.region_alias AS alias ON alias.geography_id = %(geography)s AND alias.alias = upper(assignment.region)
LEFT JOIN core.region ON region.geography_id = %(geography)s AND region.code = alias.region
WHERE used.release_id = %(release)s AND (assignment.region IS NULL OR region.code IS NOT NULL)
ORDER BY used.file, line;

WITH keyed AS (
    SELECT *, ROW(tier, sector, category, region, pollutant, role)::text AS keys FROM core.rule WHERE release_id = %(release)s
), serves AS (
    SELECT DISTINCT name, mechanism, pollutant
    FROM core.release_dataset
    JOIN (
        SELECT dataset_id, name, mechanism, pollutant FROM input.speciation_factor
        UNION ALL SELECT dataset_id, name, NULL, pollutant FROM input.composition
    ) AS speciation USING (dataset_id)
    WHERE release_id = %(release)s
)
SELECT b.file, b.line AS row_number, b.role, b.profile, a.file AS other_file, a.line AS other_row_number,
    a.profile AS other_profile
FROM keyed AS a
JOIN keyed AS b ON b.keys = a.keys AND b.id > a.id AND b.profile <> a.profile
WHERE CASE a.role WHEN 'adjustment' THEN EXISTS (
    SELECT FROM input.adjustment AS x, input.adjustment AS y
    WHERE x.name = a.profile AND y.name = b.profile AND x.first_day <= y.last_day AND y.first_day <= x.last_day
) WHEN 'speciation' THEN EXISTS (
    SELECT FROM serves AS x JOIN serves AS y USING (pollutant)
    WHERE x.name = a.profile AND y.name = b.profile AND coalesce(x.mechanism = y.mechanism, true)
) ELSE true END
ORDER BY b.id;
