-- Reads `chosen`. Gives the wanted sources that lie on road links.
SELECT chosen.*
FROM chosen LEFT JOIN core.part ON part.id = chosen.part_ids[1]
WHERE wanted AND on_links AND coalesce(coalesce(part.lineage, '{}') && %(regions)s::text[], true)
ORDER BY chosen.id;
