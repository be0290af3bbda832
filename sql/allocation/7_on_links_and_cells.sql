-- Reads `chosen`. Gives the wanted sources that lie on road links or on the cells of a gridded dataset.
SELECT chosen.*
FROM chosen LEFT JOIN core.part ON part.id = chosen.part_ids[1]
WHERE wanted AND (on_links OR on_cells) AND coalesce(coalesce(part.lineage, ARRAY[chosen.region]) && %(regions)s::text[], true)
ORDER BY chosen.id;
