-- Activity times emission factor. Adds the result to `estimate`, and gives the activities that have no factor, or
-- one per another unit. The user's factor for a pollutant replaces the built-in one.
CREATE TEMP TABLE product ON COMMIT DROP AS
WITH done AS (
    SELECT activity.*, used.file
    FROM core.release_dataset AS used JOIN input.activity USING (dataset_id)
    WHERE used.release_id = %(release)s AND coalesce(activity.year, %(year)s) = %(year)s
), factor AS (
    SELECT emission_factor.*, dataset.kind = 'emission_factors' AS users
    FROM core.release_dataset JOIN input.emission_factor USING (dataset_id) JOIN input.dataset ON id = dataset_id
    WHERE release_id = %(release)s
), fitting AS (
    SELECT DISTINCT ON (wanted.dataset_id, method, activity, pollutant)
        wanted.dataset_id, method, activity, pollutant, kg_per_unit, unit,
        first_value(defaults) OVER (PARTITION BY wanted.dataset_id, method, activity, pollutant ORDER BY users) AS defaults
    FROM (SELECT DISTINCT dataset_id, method, activity FROM done) AS wanted
    JOIN factor USING (method, activity)
    WHERE factor.users OR factor.dataset_id = wanted.dataset_id
    ORDER BY wanted.dataset_id, method, activity, pollutant, users DESC
)
SELECT done.dataset_id, done.file, done.line, method, done.sector, done.category, activity, done.region, done.site,
    done.profiles, done.defaults || fitting.defaults AS defaults, fitting.pollutant,
    done.amount * fitting.kg_per_unit AS mass_kg, done.unit, fitting.unit AS factor_unit
FROM done LEFT JOIN fitting USING (dataset_id, method, activity);

INSERT INTO estimate (dataset_id, line, method, sector, category, pollutant, mass_kg, site, name, written_region, profiles, defaults)
SELECT dataset_id, min(line), method, sector, category, pollutant, sum(mass_kg), site, site, region, profiles, defaults
FROM product
WHERE mass_kg > 0
GROUP BY dataset_id, method, sector, category, pollutant, site, region, profiles, defaults
ORDER BY 1, 2, pollutant;

UPDATE estimate SET geom = largest.geom
FROM (
    SELECT DISTINCT ON (dataset_id, site) dataset_id, site, ST_PointOnSurface(geom) AS geom
    FROM input.shape
    WHERE dataset_id IN (SELECT dataset_id FROM product)
    ORDER BY dataset_id, site, bottom_m, share DESC, number
) AS largest
WHERE (estimate.dataset_id, estimate.site) = (largest.dataset_id, largest.site);

SELECT file, min(line) AS line, method, activity, unit, factor_unit
FROM product
WHERE factor_unit IS DISTINCT FROM unit
GROUP BY file, method, activity, unit, factor_unit
ORDER BY 1, 2;
