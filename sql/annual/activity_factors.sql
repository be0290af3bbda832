-- Makes core.activity_factor: the factors of each activity that the release's datasets hold. The user's factor for a
-- pollutant replaces the built-in one. Gives the user's factors that are repeated, or that fit no activity.
CREATE TEMP TABLE offered_factor ON COMMIT DROP AS
SELECT emission_factor.*, used.file, dataset.kind = 'emission_factors' AS users
FROM core.release_dataset AS used JOIN input.emission_factor USING (dataset_id) JOIN input.dataset ON id = dataset_id
WHERE release_id = %(release)s;

INSERT INTO core.activity_factor (release_id, dataset_id, method, activity, pollutant, kg_per_unit, unit, file, defaults)
SELECT DISTINCT ON (done.dataset_id, method, activity, pollutant)
    %(release)s, done.dataset_id, method, activity, pollutant, kg_per_unit, unit, CASE WHEN users THEN file END,
    first_value(defaults) OVER (PARTITION BY done.dataset_id, method, activity, pollutant ORDER BY users)
FROM (
    SELECT DISTINCT dataset_id, method, activity
    FROM core.release_dataset JOIN input.activity USING (dataset_id)
    WHERE release_id = %(release)s
) AS done
JOIN offered_factor AS factor USING (method, activity)
WHERE factor.users OR factor.dataset_id = done.dataset_id
ORDER BY done.dataset_id, method, activity, pollutant, users DESC;

ANALYZE input.activity, core.activity_factor;

SELECT (array_agg(file ORDER BY file))[1] AS file, (array_agg(line ORDER BY file))[1] AS line, method, activity, pollutant,
    count(*) > 1 AS repeated, max(file) AS other_file
FROM offered_factor AS factor
WHERE users
GROUP BY method, activity, pollutant
HAVING count(*) > 1 OR NOT EXISTS (
    SELECT FROM core.activity_factor AS taken
    WHERE (taken.release_id, taken.method, taken.activity) = (%(release)s, factor.method, factor.activity)
)
ORDER BY 1, 2;
