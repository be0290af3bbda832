-- Reads `reported`, `estimate` and the user's assignments. Gives each region code that the regions lack, once per file.
SELECT file, written_region AS region, min(line) AS row_number, greatest(count(DISTINCT line), 1) AS row_count
FROM (
    SELECT file, line, written_region FROM reported WHERE region IS NULL
    UNION ALL
    SELECT file, line, written_region FROM estimate WHERE region IS NULL AND written_region IS NOT NULL AND reconciled
    UNION ALL
    SELECT used.file, NULL, written
    FROM core.release_dataset AS used JOIN input.dataset ON id = dataset_id, jsonb_array_elements_text(options -> 'area') AS written
    WHERE used.release_id = %(release)s
        AND NOT EXISTS (SELECT FROM core.region_alias WHERE geography_id = %(geography)s AND alias = upper(written))
    UNION ALL
    SELECT used.file, nullif(assignment.line, 0), assignment.region
    FROM core.release_dataset AS used
    JOIN input.assignment USING (dataset_id)
    WHERE used.release_id = %(release)s
        -- Published splits list more countries than a project has.
        AND (assignment.tier = 2 OR assignment.role <> 'speciation') AND assignment.region IS NOT NULL AND NOT EXISTS (
        SELECT FROM core.region_alias WHERE geography_id = %(geography)s AND alias = upper(assignment.region)
    )
) AS unknown
GROUP BY 1, 2
ORDER BY 1, 3;
