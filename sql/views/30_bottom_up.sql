-- Facilities, road links, and bottom-up against reported mass, for the current releases.

CREATE OR REPLACE VIEW report.bottom_up_comparison AS
SELECT inventory.name AS inventory, comparison.region, comparison.sector, comparison.pollutant, comparison.reported_kg,
    comparison.bottom_up_kg, comparison.bottom_up_kg / nullif(comparison.reported_kg, 0) AS ratio
FROM core.inventory JOIN core.comparison USING (release_id);

COMMENT ON VIEW report.bottom_up_comparison IS 'Bottom-up mass beside the reported totals, before they are reconciled';
COMMENT ON COLUMN report.bottom_up_comparison.inventory IS 'The inventory''s name';
COMMENT ON COLUMN report.bottom_up_comparison.region IS 'A topmost region, usually a country';
COMMENT ON COLUMN report.bottom_up_comparison.sector IS 'GNFR letter';
COMMENT ON COLUMN report.bottom_up_comparison.pollutant IS 'Standard pollutant name';
COMMENT ON COLUMN report.bottom_up_comparison.reported_kg IS 'The reported total; null if there is none';
COMMENT ON COLUMN report.bottom_up_comparison.bottom_up_kg IS 'Facilities and bottom-up sources, before any scaling';
COMMENT ON COLUMN report.bottom_up_comparison.ratio IS 'Bottom-up over reported';

CREATE OR REPLACE VIEW report.facility_emission AS
SELECT facility.id, inventory.name AS inventory, facility.facility, facility.name, min(source.region) AS region,
    sector.gnfr AS sector, facility.pollutant, facility.mass_kg AS listed_kg, sum(source.mass_kg) AS mass_kg,
    facility.stack_height_m, facility.geom
FROM core.inventory
JOIN core.source USING (release_id)
JOIN input.facility ON facility.id = source.facility_id
JOIN input.sector ON sector.code = facility.sector
GROUP BY facility.id, inventory.name, sector.gnfr;

COMMENT ON VIEW report.facility_emission IS 'Annual mass by facility and pollutant';
COMMENT ON COLUMN report.facility_emission.id IS 'A key for GIS programs, unique within an inventory';
COMMENT ON COLUMN report.facility_emission.inventory IS 'The inventory''s name';
COMMENT ON COLUMN report.facility_emission.facility IS 'The facility''s ID in its file';
COMMENT ON COLUMN report.facility_emission.name IS 'Its name';
COMMENT ON COLUMN report.facility_emission.region IS 'Region of the total that it is part of';
COMMENT ON COLUMN report.facility_emission.sector IS 'GNFR letter';
COMMENT ON COLUMN report.facility_emission.pollutant IS 'Standard pollutant name';
COMMENT ON COLUMN report.facility_emission.listed_kg IS 'Mass per year as its file gives it';
COMMENT ON COLUMN report.facility_emission.mass_kg IS 'Mass per year after any scaling to a total';
COMMENT ON COLUMN report.facility_emission.stack_height_m IS 'Height above ground';
COMMENT ON COLUMN report.facility_emission.geom IS 'Its position';

CREATE OR REPLACE VIEW core.link_factor AS
SELECT links.release_id, links.dataset_id, links.road_result_id, links.site, kept.position::int, kept.method,
    kept.category, kept.pollutant, coalesce(sum(source.mass_kg) / nullif(sum(source.estimated_kg), 0), 0) AS factor
FROM (SELECT DISTINCT release_id, dataset_id, road_result_id, site FROM core.link_group) AS links
JOIN core.road_result AS result ON result.id = links.road_result_id
CROSS JOIN unnest(result.method, result.sector, result.category, result.pollutant)
    WITH ORDINALITY AS kept (method, sector, category, pollutant, position)
JOIN core.source ON (source.release_id, source.dataset_id, source.site, source.method, source.sector, source.category, source.pollutant)
    = (links.release_id, links.dataset_id, links.site, kept.method, kept.sector, kept.category, kept.pollutant)
GROUP BY 1, 2, 3, 4, 5, 6, 7, 8;

COMMENT ON VIEW core.link_factor IS 'By how much the relation to the totals scales each position of core.link_emission';
COMMENT ON COLUMN core.link_factor.release_id IS 'The release';
COMMENT ON COLUMN core.link_factor.dataset_id IS 'The links'' dataset';
COMMENT ON COLUMN core.link_factor.road_result_id IS 'Their annual emissions';
COMMENT ON COLUMN core.link_factor.site IS 'As in core.link_group';
COMMENT ON COLUMN core.link_factor.position IS 'Position in core.link_emission.mass_kg, from 1';
COMMENT ON COLUMN core.link_factor.method IS 'The process';
COMMENT ON COLUMN core.link_factor.category IS 'The vehicle category';
COMMENT ON COLUMN core.link_factor.pollutant IS 'Standard pollutant name';
COMMENT ON COLUMN core.link_factor.factor IS 'What to multiply by';

CREATE OR REPLACE VIEW report.link_emission AS
SELECT inventory.name AS inventory, shape.site AS link, factor.method, factor.category, factor.pollutant,
    emission.mass_kg[factor.position] * factor.factor AS mass_kg
FROM core.inventory
JOIN core.link_group AS links USING (release_id)
CROSS JOIN unnest(links.lines) AS member (line)
JOIN input.shape ON (shape.dataset_id, shape.number) = (links.dataset_id, member.line)
JOIN core.link_emission AS emission ON (emission.road_result_id, emission.line) = (links.road_result_id, member.line)
JOIN core.link_factor AS factor ON (factor.release_id, factor.dataset_id, factor.site) = (links.release_id, links.dataset_id, links.site);

COMMENT ON VIEW report.link_emission IS 'Annual mass by road link, process and vehicle category. Rows with equal keys add up';
COMMENT ON COLUMN report.link_emission.inventory IS 'The inventory''s name';
COMMENT ON COLUMN report.link_emission.link IS 'The link''s ID, or its row in the file';
COMMENT ON COLUMN report.link_emission.method IS 'road_hot, road_cold, road_wear or road_resuspension';
COMMENT ON COLUMN report.link_emission.category IS 'Vehicle kind and fuel, such as car_diesel';
COMMENT ON COLUMN report.link_emission.pollutant IS 'Standard pollutant name';
COMMENT ON COLUMN report.link_emission.mass_kg IS 'Mass per year after any scaling to a total';

CREATE OR REPLACE VIEW report.road_link AS
SELECT used.dataset_id::bigint * 100000000 + link.line AS id, inventory.name AS inventory, shape.site AS link,
    link.road_class, link.length_km, link.aadt, link.speed_kmh, link.heavy_share, link.fleet,
    shape.geom::geometry(MultiLineString, 4326) AS geom
FROM core.inventory
JOIN core.release_dataset AS used USING (release_id)
JOIN input.road_link AS link USING (dataset_id)
JOIN input.shape ON (shape.dataset_id, shape.number) = (link.dataset_id, link.line);

COMMENT ON VIEW report.road_link IS 'Road links, with the defaults that filled their gaps';
COMMENT ON COLUMN report.road_link.id IS 'A key for GIS programs, unique within an inventory';
COMMENT ON COLUMN report.road_link.inventory IS 'The inventory''s name';
COMMENT ON COLUMN report.road_link.link IS 'The link''s ID, or its row in the file';
COMMENT ON COLUMN report.road_link.road_class IS 'Its class';
COMMENT ON COLUMN report.road_link.length_km IS 'True length';
COMMENT ON COLUMN report.road_link.aadt IS 'Vehicles per day';
COMMENT ON COLUMN report.road_link.speed_kmh IS 'Speed before its speed profile';
COMMENT ON COLUMN report.road_link.heavy_share IS 'Share of lorries and buses';
COMMENT ON COLUMN report.road_link.fleet IS 'Fleet ID';
COMMENT ON COLUMN report.road_link.geom IS 'Its line';
