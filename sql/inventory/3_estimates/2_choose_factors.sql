-- Stores the emission factors of each activity in core.activity_factor. A factor from an input of kind emission_factors
-- replaces that of the sector's table. Gives those of the user's factors that are repeated, or that fit no activity.
INSERT INTO offered_factor
SELECT dataset_id, used.file, line, method, activity, pollutant, kg_per_unit, unit, defaults, dataset.kind = 'emission_factors'
FROM core.release_dataset AS used JOIN input.emission_factor USING (dataset_id) JOIN input.dataset ON id = dataset_id
WHERE release_id = %(release)s;

INSERT INTO core.activity_factor (release_id, dataset_id, method, activity, pollutant, kg_per_unit, unit, file, defaults)
SELECT DISTINCT ON (done.dataset_id, method, activity, pollutant)
    %(release)s, done.dataset_id, method, activity, pollutant, kg_per_unit, unit, CASE WHEN is_users THEN file END,
    first_value(defaults) OVER (PARTITION BY done.dataset_id, method, activity, pollutant ORDER BY is_users)
FROM (
    SELECT DISTINCT dataset_id, method, activity
    FROM core.release_dataset JOIN input.activity USING (dataset_id)
    WHERE release_id = %(release)s
) AS done
JOIN offered_factor AS factor USING (method, activity)
WHERE factor.is_users OR factor.dataset_id = done.dataset_id
ORDER BY done.dataset_id, method, activity, pollutant, is_users DESC;

SELECT (array_agg(file ORDER BY file))[1] AS file, (array_agg(line ORDER BY file))[1] AS row_number, activity, pollutant,
    count(*) > 1 AS repeated, max(file) AS other_file
FROM offered_factor AS factor
WHERE is_users
GROUP BY method, activity, pollutant
HAVING count(*) > 1 OR NOT EXISTS (
    SELECT FROM core.activity_factor AS taken
    WHERE (taken.release_id, taken.method, taken.activity) = (%(release)s, factor.method, factor.activity)
)
ORDER BY 1, 2;
