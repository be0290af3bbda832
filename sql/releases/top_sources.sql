-- Gives the five largest sources of each pollutant in a release.
SELECT pollutant, source, sector, category, method, mass_kg
FROM (
    SELECT source.pollutant, coalesce(facility.name, facility.facility, source.region) AS source, gnfr AS sector,
        source.category, method, sum(source.mass_kg) AS mass_kg,
        row_number() OVER (PARTITION BY source.pollutant ORDER BY sum(source.mass_kg) DESC) AS rank
    FROM core.source
    JOIN input.sector ON code = source.sector
    LEFT JOIN input.facility ON facility.id = facility_id
    WHERE release_id = %(release)s
    GROUP BY 1, 2, 3, 4, 5
) AS ranked
WHERE rank <= 5
ORDER BY pollutant, rank;
