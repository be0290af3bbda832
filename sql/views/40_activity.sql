-- Activity times emission factor.

CREATE OR REPLACE VIEW core.activity_product AS
SELECT release.id AS release_id, done.dataset_id, used.file, done.line, done.method, done.sector, done.category,
    done.activity, done.region, done.site, done.profiles, done.defaults || factor.defaults AS defaults,
    done.amount * coalesce(soil.share, 1) AS amount, done.unit,
    factor.pollutant, factor.kg_per_unit, factor.unit AS factor_unit, factor.file AS factor_file,
    done.amount * coalesce(soil.share, 1) * factor.kg_per_unit AS mass_kg
FROM core.release
JOIN core.release_dataset AS used ON used.release_id = release.id
JOIN input.activity AS done ON done.dataset_id = used.dataset_id AND coalesce(done.year, release.year) = release.year
LEFT JOIN core.soil_share AS soil
    ON (soil.release_id, soil.dataset_id, soil.line, soil.soil) = (release.id, done.dataset_id, done.line, done.soil)
LEFT JOIN core.activity_factor AS factor
    ON (factor.release_id, factor.dataset_id, factor.activity) = (release.id, done.dataset_id, done.activity);

COMMENT ON VIEW core.activity_product IS 'Activity times factor, in every release';
COMMENT ON COLUMN core.activity_product.release_id IS 'The release';
COMMENT ON COLUMN core.activity_product.dataset_id IS 'The dataset of the activity';
COMMENT ON COLUMN core.activity_product.file IS 'The file of the activity';
COMMENT ON COLUMN core.activity_product.line IS 'Its row in that file';
COMMENT ON COLUMN core.activity_product.method IS 'The method, such as livestock';
COMMENT ON COLUMN core.activity_product.sector IS 'NFR or GNFR code';
COMMENT ON COLUMN core.activity_product.category IS 'What it is reported under';
COMMENT ON COLUMN core.activity_product.activity IS 'Its name, by which an input of kind emission_factors replaces a factor';
COMMENT ON COLUMN core.activity_product.region IS 'Region code as written; null at a location';
COMMENT ON COLUMN core.activity_product.site IS 'A dock, runway, flight path or stretch of water; null in a region';
COMMENT ON COLUMN core.activity_product.profiles IS 'Its own profile IDs';
COMMENT ON COLUMN core.activity_product.defaults IS 'The method''s profile IDs';
COMMENT ON COLUMN core.activity_product.amount IS 'Activity per year';
COMMENT ON COLUMN core.activity_product.unit IS 'Unit of the amount; engine work is in GJ (1 kWh = 0.0036 GJ)';
COMMENT ON COLUMN core.activity_product.pollutant IS 'Standard pollutant name';
COMMENT ON COLUMN core.activity_product.kg_per_unit IS 'Emission factor';
COMMENT ON COLUMN core.activity_product.factor_unit IS 'The unit that the factor is per';
COMMENT ON COLUMN core.activity_product.factor_file IS 'The input of kind emission_factors that gave the factor; null for the sector''s table';
COMMENT ON COLUMN core.activity_product.mass_kg IS 'Amount times factor, before any scaling to a reported total';

CREATE OR REPLACE VIEW report.activity_emission AS
SELECT inventory.name AS inventory, file, line, method, sector.gnfr AS sector, category, activity, region, site, amount,
    unit, pollutant, kg_per_unit, factor_file, mass_kg
FROM core.inventory
JOIN core.activity_product AS product USING (release_id)
JOIN input.sector ON sector.code = product.sector;

COMMENT ON VIEW report.activity_emission IS 'Each activity of the current releases, times each of its factors';
COMMENT ON COLUMN report.activity_emission.inventory IS 'The inventory''s name';
COMMENT ON COLUMN report.activity_emission.file IS 'The file of the activity';
COMMENT ON COLUMN report.activity_emission.line IS 'Its row in that file';
COMMENT ON COLUMN report.activity_emission.method IS 'The method, such as livestock';
COMMENT ON COLUMN report.activity_emission.sector IS 'GNFR letter';
COMMENT ON COLUMN report.activity_emission.category IS 'What it is reported under';
COMMENT ON COLUMN report.activity_emission.activity IS 'Its name, by which an input of kind emission_factors replaces a factor';
COMMENT ON COLUMN report.activity_emission.region IS 'Region code as written; null at a location';
COMMENT ON COLUMN report.activity_emission.site IS 'A dock, runway, flight path or stretch of water; null in a region';
COMMENT ON COLUMN report.activity_emission.amount IS 'Activity per year';
COMMENT ON COLUMN report.activity_emission.unit IS 'Unit of the amount; engine work is in GJ (1 kWh = 0.0036 GJ)';
COMMENT ON COLUMN report.activity_emission.pollutant IS 'Standard pollutant name';
COMMENT ON COLUMN report.activity_emission.kg_per_unit IS 'Emission factor';
COMMENT ON COLUMN report.activity_emission.factor_file IS 'The input of kind emission_factors that gave the factor; null for the sector''s table';
COMMENT ON COLUMN report.activity_emission.mass_kg IS 'Amount times factor, before any scaling to a reported total';
