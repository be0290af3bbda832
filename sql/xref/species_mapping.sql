-- Gives one mechanism's mapping from compounds to species. The user's rows for a compound replace the built-in ones.
SELECT file, line AS row_number, compound, species, factor, unit
FROM (
    SELECT used.builtin, used.file, line, compound, species, factor, unit,
        bool_and(used.builtin) OVER (PARTITION BY compound) AS only_builtin
    FROM core.release_dataset AS used JOIN input.species_mapping USING (dataset_id)
    WHERE used.release_id = %(release)s AND mechanism = %(mechanism)s
) AS marked
WHERE builtin = only_builtin
ORDER BY builtin DESC, file, line;
