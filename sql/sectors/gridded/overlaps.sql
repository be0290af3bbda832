-- Gives pairs of files that both emit in one sector, place and pollutant, where nothing says which should count.
WITH present AS MATERIALIZED (
    SELECT DISTINCT estimate.dataset_id, estimate.file, gnfr, category, pollutant, NOT reconciled AS gridded, box,
        coalesce(country, left(calendar, 2), lineage[cardinality(lineage)], '') AS place
    FROM estimate LEFT JOIN gridded_input USING (dataset_id)
    WHERE CASE WHEN reconciled THEN relation IN ('within', 'scale') ELSE NOT (added OR ranked) END
)
SELECT DISTINCT a.file, b.file AS other_file, b.gridded AS both_gridded
FROM present AS a JOIN present AS b USING (gnfr, pollutant, place)
WHERE a.gridded AND (NOT b.gridded OR (a.dataset_id < b.dataset_id AND a.box && b.box
    AND (a.category IS NOT DISTINCT FROM b.category OR NOT a.box ~= b.box)))
ORDER BY 1, 2;
