-- Gives each proxy rule of the release once. Built-in rules, and a method's defaults, may name proxies that are absent.
SELECT DISTINCT ON (profile, builtin) profile AS rule, builtin, file, line AS row_number
FROM (
    SELECT profile, builtin, file, line
    FROM core.release_dataset JOIN input.assignment USING (dataset_id)
    WHERE release_id = %(release)s AND role = 'proxy'
    UNION ALL
    SELECT name, true, NULL, NULL FROM core.profile WHERE release_id = %(release)s AND role = 'proxy'
) AS rules
ORDER BY profile, builtin, line;
