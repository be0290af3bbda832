-- Gives each profile ID that an assignment or a facility names and that no input defines, once per file.
SELECT file, role, name, min(line) AS line
FROM (
    SELECT used.file, assignment.line, assignment.role, assignment.profile AS name
    FROM core.release_dataset AS used JOIN input.assignment USING (dataset_id)
    WHERE used.release_id = %(release)s
    UNION ALL
    SELECT used.file, mean.line, 'time', member
    FROM core.release_dataset AS used JOIN input.profile_mean AS mean USING (dataset_id), unnest(mean.members) AS member
    WHERE used.release_id = %(release)s
    UNION ALL
    SELECT plant.file, plant.line, own.key, own.value FROM plant, jsonb_each_text(plant.profiles) AS own
) AS named
WHERE NOT EXISTS (
    SELECT FROM core.profile WHERE (profile.release_id, profile.name) = (%(release)s, named.name)
        AND named.role IN (profile.role, 'time')
)
GROUP BY 1, 2, 3
ORDER BY 1, 4;
