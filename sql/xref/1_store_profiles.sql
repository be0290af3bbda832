-- Stores the profiles that the release can assign in core.profile, where the user's profile hides a built-in one of the
-- same ID. Gives the IDs that two of the user's files define. A speciation profile may span files, and a generated ID
-- (one with #, which a reader made from the profile's content) may recur.
INSERT INTO defined_profile
SELECT role, name, dataset_id, used.file, used.builtin, min(line) AS line
FROM core.release_dataset AS used
JOIN (
    SELECT dataset_id, line, role, name FROM input.time_profile
    UNION ALL SELECT dataset_id, line, 'day', name FROM input.weather_profile
    UNION ALL SELECT dataset_id, NULL, role, name FROM input.gridded_profile
    UNION ALL SELECT dataset_id, line, 'proxy', defaults -> 'proxy' ->> 0 FROM input.activity WHERE defaults ? 'proxy'
    UNION ALL SELECT dataset_id, line, 'vertical', name FROM input.height_band
    UNION ALL SELECT dataset_id, line, 'speciation', name FROM input.speciation_factor
    UNION ALL SELECT dataset_id, line, 'speciation', name FROM input.composition
    UNION ALL SELECT dataset_id, line, role, profile FROM input.assignment WHERE role IN ('proxy', 'adjustment') OR (role, profile) = ('day', 'none')
) AS profiles USING (dataset_id)
WHERE used.release_id = %(release)s
GROUP BY 1, 2, 3, 4, 5;

INSERT INTO core.profile (release_id, role, name, dataset_id)
SELECT DISTINCT ON (role, name) %(release)s, role, name, dataset_id FROM defined_profile ORDER BY role, name, builtin, file;

-- A mean fills each role in which its members are all listed and its own ID is not.
INSERT INTO core.profile (release_id, role, name, dataset_id)
SELECT %(release)s, profile.role, mean.name, mean.dataset_id
FROM core.release_dataset AS used
JOIN input.profile_mean AS mean USING (dataset_id)
JOIN core.profile ON profile.release_id = used.release_id AND profile.name = ANY (mean.members)
WHERE used.release_id = %(release)s AND (profile.dataset_id, profile.role, profile.name) IN (
    SELECT dataset_id, role, name FROM input.time_profile
)
GROUP BY 2, 3, 4, mean.members
HAVING count(*) = cardinality(mean.members)
ON CONFLICT DO NOTHING;

SELECT role, name, array_agg(file ORDER BY file) AS files, (array_agg(line ORDER BY file))[1] AS row_number
FROM defined_profile
WHERE NOT builtin AND role NOT IN ('proxy', 'speciation', 'adjustment') AND name <> 'none' AND strpos(name, '#') = 0
GROUP BY 1, 2
HAVING count(*) > 1;
