-- Reads `chosen`. Gives the shapes of each wanted source that lies at a site, with its mass on each.
SELECT chosen.id AS portion_id, surrogate.id AS surrogate_id, shape.number AS part_id,
    chosen.mass_kg * shape.share AS mass_kg, shape.bottom_m, shape.top_m
FROM chosen
JOIN input.shape USING (dataset_id, site)
JOIN unnest(%(shape_datasets)s::int[], %(shape_surrogates)s::int[]) AS surrogate (dataset_id, id) USING (dataset_id)
LEFT JOIN core.part ON part.id = chosen.part_ids[1]
WHERE chosen.wanted AND NOT chosen.on_links AND coalesce(coalesce(part.lineage, '{}') && %(regions)s::text[], true)
ORDER BY 1, 3;
