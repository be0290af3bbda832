-- Gives some surrogates' rows, packed: one row for each surrogate, and in it one array without its header for each column.
SELECT packed.*
FROM unnest(%(surrogates)s::int[]) AS wanted (id), LATERAL (
    SELECT substr(array_send(array_agg(surrogate_id)), 21), substr(array_send(array_agg(part_id)), 21),
        substr(array_send(array_agg(cardinality(cells))), 21), substr(array_send(array_agg(total)), 21),
        substr(array_send(array_agg(selected)), 21), substr(array_send(array_agg(outside)), 21),
        string_agg(substr(array_send(cells), 21), ''), string_agg(substr(array_send(amounts), 21), '')
    FROM (SELECT * FROM cache.surrogate_part WHERE surrogate_id = wanted.id ORDER BY part_id) AS owners
) AS packed
