-- Gives the user's assignments that match no source.
SELECT file, line AS row_number, category, array_agg(role ORDER BY role) AS roles
FROM core.rule
WHERE release_id = %(release)s AND tier = 2 AND NOT EXISTS (SELECT FROM xref_match WHERE rule_id = rule.id)
GROUP BY 1, 2, 3
ORDER BY 1, 2;
