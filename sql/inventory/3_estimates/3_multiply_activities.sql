-- Adds activity times factor (core.activity_product) to `estimate`. Gives the activities that have no factor, or whose
-- factor is per another unit.
INSERT INTO estimate (
    dataset_id, line, method, sector, category, pollutant, mass_kg, placement, site, name, written_region, profiles, defaults
)
SELECT dataset_id, min(line), method, sector, category, pollutant, sum(mass_kg),
    CASE WHEN site IS NULL THEN 'proxy' ELSE 'shape' END, site, site, region, profiles, defaults
FROM core.activity_product
WHERE release_id = %(release)s AND mass_kg > 0
GROUP BY dataset_id, method, sector, category, pollutant, site, region, profiles, defaults
ORDER BY 1, 2, pollutant, site, category;

-- A location lies where its lowest and heaviest shape does.
UPDATE estimate SET geom = ST_PointOnSurface(largest.geom)
FROM (
    SELECT DISTINCT ON (dataset_id, site) dataset_id, site, geom
    FROM input.shape
    WHERE dataset_id IN (SELECT dataset_id FROM estimate WHERE placement = 'shape')
    ORDER BY dataset_id, site, bottom_m, share DESC, number
) AS largest
WHERE (estimate.dataset_id, estimate.site) = (largest.dataset_id, largest.site);

SELECT file, min(line) AS row_number, method, activity, unit, factor_unit
FROM core.activity_product
WHERE release_id = %(release)s AND factor_unit IS DISTINCT FROM unit
GROUP BY file, method, activity, unit, factor_unit
ORDER BY 1, 2;
