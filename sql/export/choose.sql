-- Makes the temporary table `chosen`: the release's portions, marked by whether the job's sectors, categories,
-- methods and pollutants take them in. A null list takes everything.
CREATE TEMP TABLE chosen ON COMMIT DROP AS
SELECT portion.id, portion.source_id, portion.profile_set_id, portion.timezone, portion.calendar, portion.part_ids,
    sector.gnfr, source.region, source.pollutant, source.mass_kg, source.coarse_share, source.facility_id,
    source.dataset_id, source.site, source.method, source.sector, source.category, source.estimated_kg, source.driver,
    coalesce(portion.replaced, false) AS replaced, coalesce(portion.factor, 1) AS factor,
    source.facility_id IS NULL AND source.site IS NULL AS by_proxy,
    source.method IN ('road_hot', 'road_cold', 'road_wear', 'road_resuspension') AS on_links,
    source.site IS NOT NULL AND source.dataset_id IN (SELECT dataset_id FROM input.lattice) AS on_cells,
    coalesce(region.country, source.region, portion.calendar, '') AS country,
    coalesce(sector.lineage && %(sectors)s::text[], true)
        AND coalesce(source.method = ANY (%(methods)s::text[]), true)
        AND coalesce(coalesce(region.country, source.region, portion.calendar, '') = %(country)s, true)
        AND coalesce(source.pollutant = ANY (%(pollutants)s::text[]), true)
        AND coalesce(array_remove(lower(source.category) || lower(sector.lineage::text)::text[], NULL)
            && %(categories)s::text[], true) AS wanted
FROM core.source
JOIN core.portion ON portion.source_id = source.id
JOIN input.sector ON sector.code = source.sector
LEFT JOIN core.region ON (region.geography_id, region.code) = (%(geography)s, source.region)
WHERE source.release_id = %(release)s;

ANALYZE chosen (id, source_id, profile_set_id, wanted, by_proxy, on_links, on_cells, mass_kg, dataset_id, site, facility_id);
