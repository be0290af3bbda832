-- Gives the ready-made factors of one mechanism, then the compositions that sources use, as rows of one shape.
-- Where the user's files and the built-in tables both define a profile for a pollutant, only the user's rows count.
WITH defined AS (
    SELECT used.builtin, used.file, line, name, pollutant, species AS item, factor AS amount, unit
    FROM core.release_dataset AS used JOIN input.speciation_factor USING (dataset_id)
    WHERE used.release_id = %(release)s AND mechanism = %(mechanism)s
    UNION ALL
    SELECT used.builtin, used.file, line, name, pollutant, compound, fraction, NULL
    FROM core.release_dataset AS used JOIN input.composition USING (dataset_id)
    WHERE used.release_id = %(release)s
        -- An emitter may split NOx among the profiles of its forms, which no source is assigned.
        AND (pollutant = 'NOx' OR name IN (SELECT profile FROM core.choice WHERE release_id = %(release)s AND role = 'speciation'))
)
SELECT file, line AS row_number, name AS profile, pollutant, item, amount, unit
FROM (SELECT *, bool_and(builtin) OVER (PARTITION BY name, pollutant) AS only_builtin FROM defined) AS marked
WHERE builtin = only_builtin
ORDER BY builtin DESC, file, line;
