-- Gives the sources that a file of speciation by country has no row for, and that no assignment of the user's serves.
WITH by_country AS (
    SELECT pollutant, string_agg(DISTINCT file, ' or ') AS files
    FROM core.release_dataset JOIN input.assignment USING (dataset_id)
    WHERE release_id = %(release)s AND tier = 1 AND role = 'speciation'
    GROUP BY 1
)
SELECT files, pollutant, array_agg(DISTINCT concat_ws(' ', source.region, sector.gnfr)) AS places
FROM by_country
JOIN core.source USING (pollutant)
JOIN input.sector ON sector.code = source.sector
JOIN core.portion AS split ON split.source_id = source.id
WHERE source.release_id = %(release)s AND source.mass_kg > 0 AND sector.gnfr <> 'N' AND NOT EXISTS (
    SELECT FROM core.choice
    WHERE profile_set_id = split.profile_set_id AND role = 'speciation' AND core.tier_of(precedence) > 0
)
GROUP BY 1, 2
ORDER BY 2;
