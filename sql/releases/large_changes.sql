-- Gives the pollutants, and their sectors of over a hundredth, that change by more than a ratio between two releases.
-- Natural sources follow the weather that is loaded, so they do not count.
SELECT pollutant, sector, old_kg, new_kg
FROM (
    SELECT *, max(greatest(old_kg, new_kg)) OVER (PARTITION BY pollutant) AS whole_kg
    FROM (
        SELECT pollutant, gnfr AS sector, coalesce(sum(mass_kg) FILTER (WHERE release_id = %(old)s), 0) AS old_kg,
            coalesce(sum(mass_kg) FILTER (WHERE release_id = %(new)s), 0) AS new_kg
        FROM core.source JOIN input.sector ON code = sector
        WHERE release_id IN (%(old)s, %(new)s) AND gnfr <> 'N'
        GROUP BY pollutant, ROLLUP (gnfr)
    ) AS sums
) AS compared
WHERE greatest(old_kg, new_kg) > %(ratio)s * least(old_kg, new_kg) AND greatest(old_kg, new_kg) > whole_kg / 100
ORDER BY 1, 2 NULLS FIRST;
