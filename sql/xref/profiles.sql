-- Reads the release's datasets. Makes core.profile, where the user's profile hides a built-in one of the same ID,
-- and gives the IDs that two of the user's files define. A speciation profile may span files.
CREATE TEMP TABLE defined ON COMMIT DROP AS
SELECT role, name, dataset_id, used.file, used.builtin, min(line) AS line
FROM core.release_dataset AS used
JOIN (
    SELECT dataset_id, line, role, name FROM input.time_profile
    UNION ALL SELECT dataset_id, line, 'vertical', name FROM input.height_band
    UNION ALL SELECT dataset_id, line, 'speciation', name FROM input.speciation_factor
    UNION ALL SELECT dataset_id, line, 'speciation', name FROM input.composition
    UNION ALL SELECT dataset_id, line, role, profile FROM input.assignment WHERE role = 'proxy'
) AS profiles USING (dataset_id)
WHERE used.release_id = %(release)s
GROUP BY 1, 2, 3, 4, 5;

INSERT INTO core.profile (release_id, role, name, dataset_id)
SELECT DISTINCT ON (role, name) %(release)s, role, name, dataset_id FROM defined ORDER BY role, name, builtin, file;

SELECT role, name, array_agg(file ORDER BY file) AS files, (array_agg(line ORDER BY file))[1] AS line
FROM defined
WHERE NOT builtin AND role NOT IN ('proxy', 'speciation')
GROUP BY 1, 2
HAVING count(*) > 1;
