-- Gives each profile ID that an assignment or a source names and that no input defines, once per file.
INSERT INTO profile_spelling
SELECT role AS of_role, lower(name) AS folded, min(name) AS spelt FROM core.profile
WHERE release_id = %(release)s AND role NOT IN ('proxy', 'adjustment')
GROUP BY 1, 2
HAVING count(*) = 1;

SELECT file, role, name, min(line) AS row_number
FROM (
    SELECT used.file, assignment.line, assignment.role, assignment.profile AS name
    FROM core.release_dataset AS used JOIN input.assignment USING (dataset_id)
    WHERE used.release_id = %(release)s
    UNION ALL
    SELECT used.file, mean.line, 'time', member
    FROM core.release_dataset AS used JOIN input.profile_mean AS mean USING (dataset_id), unnest(mean.members) AS member
    WHERE used.release_id = %(release)s
    UNION ALL
    SELECT used.file, line, own.key, own.value
    FROM core.release_dataset AS used
    JOIN (
        SELECT dataset_id, line, profiles FROM input.facility
        UNION ALL SELECT dataset_id, line, profiles FROM input.activity
        UNION ALL SELECT dataset_id, line, profiles FROM own_profiles
    ) AS sources USING (dataset_id), jsonb_each_text(sources.profiles) AS own
    WHERE used.release_id = %(release)s
) AS named
WHERE NOT EXISTS (
    SELECT FROM core.profile WHERE (profile.release_id, profile.name) = (%(release)s, named.name)
        AND named.role IN (profile.role, 'time')
) AND NOT EXISTS (SELECT FROM profile_spelling WHERE (of_role, folded) = (named.role, lower(named.name)))
GROUP BY 1, 2, 3
ORDER BY 1, 4;
