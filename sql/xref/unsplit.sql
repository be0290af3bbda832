-- Reads core.choice. Gives the sources that a file of splits by country passes by, and no assignment of the user's serves.
WITH split AS (
    SELECT pollutant, string_agg(DISTINCT file, ' or ') AS files
    FROM core.release_dataset JOIN input.assignment USING (dataset_id)
    WHERE release_id = %(release)s AND tier = 1 AND role = 'speciation'
    GROUP BY 1
)
SELECT files, pollutant, array_agg(DISTINCT concat_ws(' ', source.region, sector.gnfr)) AS places
FROM split
JOIN core.source USING (pollutant)
JOIN input.sector ON sector.code = source.sector
JOIN core.portion ON portion.source_id = source.id
WHERE source.release_id = %(release)s AND source.mass_kg > 0 AND sector.gnfr <> 'N' AND NOT EXISTS (
    SELECT FROM core.choice
    WHERE profile_set_id = portion.profile_set_id AND role = 'speciation' AND precedence >= 1000000
)
GROUP BY 1, 2
ORDER BY 2;
