-- Gives the annual masses that differ between two releases.
SELECT region, sector, pollutant, old_kg, new_kg, new_kg - old_kg AS change_kg,
    round((100 * (new_kg - old_kg) / nullif(old_kg, 0))::numeric, 2) AS change_percent
FROM (
    SELECT region, gnfr AS sector, pollutant, coalesce(sum(mass_kg) FILTER (WHERE release_id = %(old)s), 0) AS old_kg,
        coalesce(sum(mass_kg) FILTER (WHERE release_id = %(new)s), 0) AS new_kg
    FROM core.source JOIN input.sector ON code = sector
    WHERE release_id IN (%(old)s, %(new)s)
    GROUP BY 1, 2, 3
) AS sums
WHERE abs(new_kg - old_kg) > 1e-9 * abs(old_kg)
ORDER BY 1, 2, 3;
