-- Carries the gridded inventories of earlier years to the release's, where a trend has their region.
WITH scaled AS (
    UPDATE estimate SET method = 'gridded_extrapolated', loaded_kg = mass_kg, mass_kg = mass_kg * found.factor
    FROM (
        SELECT DISTINCT ON (estimate.id) estimate.id, core.trend_factor(years, amounts, source_grid.year, %(year)s, %(span)s) AS factor
        FROM estimate
        JOIN input.lattice AS source_grid USING (dataset_id)
        CROSS JOIN LATERAL (SELECT coalesce(estimate.lineage, ARRAY[estimate.country])) AS place (lineage)
        JOIN trend ON trend.region = ANY (place.lineage) AND trend.sector = ANY (estimate.nodes)
            AND coalesce(trend.pollutant = estimate.pollutant, true)
        WHERE method = 'gridded' AND source_grid.year < %(year)s
        ORDER BY estimate.id, array_position(estimate.nodes, trend.sector), array_position(place.lineage, trend.region), trend.pollutant
    ) AS found
    WHERE found.id = estimate.id AND found.factor IS NOT NULL
    RETURNING estimate.file
)
SELECT DISTINCT file FROM scaled;
