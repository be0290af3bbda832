-- The profiles, speciation tables and single emission factors of the current releases. A built-in row that one of the
-- user's hides is listed too.

CREATE OR REPLACE VIEW report.time_profile AS
SELECT release.inventory, release.number AS release, used.file, item.line, used.builtin,
    item.role, item.name, item.area, item.weekdays, item.standard_time, item.weights
FROM core.inventory
JOIN core.release ON release.id = inventory.release_id
JOIN core.release_dataset AS used USING (release_id)
JOIN input.time_profile AS item USING (dataset_id);

COMMENT ON VIEW report.time_profile IS 'The month, week, day, hour and speed profiles, with one row per variant. A user''s profile hides the built-in one of the same role and name';
COMMENT ON COLUMN report.time_profile.inventory IS 'The inventory''s name';
COMMENT ON COLUMN report.time_profile.release IS 'Number of its current release';
COMMENT ON COLUMN report.time_profile.file IS 'The file, as the project names it, or the built-in table';
COMMENT ON COLUMN report.time_profile.line IS 'Row number in that file; 0 where a reader derived the profile';
COMMENT ON COLUMN report.time_profile.builtin IS 'True where the row came with emisbase';
COMMENT ON COLUMN report.time_profile.role IS 'month, week, day, hour or speed';
COMMENT ON COLUMN report.time_profile.name IS 'Profile ID; one with # was made by a sector''s reader';
COMMENT ON COLUMN report.time_profile.area IS 'urban or rural; null for both';
COMMENT ON COLUMN report.time_profile.weekdays IS 'The days that it holds for, with 0 for Monday; null for all';
COMMENT ON COLUMN report.time_profile.standard_time IS 'True where the profile ignores summer time';
COMMENT ON COLUMN report.time_profile.weights IS 'On any scale, from January, Monday, 1 January or 00:00-01:00. Those of a speed profile multiply the speed';

CREATE OR REPLACE VIEW report.weather_profile AS
SELECT release.inventory, release.number AS release, used.file, item.line, used.builtin,
    item.name, item.method, item.parameters
FROM core.inventory
JOIN core.release ON release.id = inventory.release_id
JOIN core.release_dataset AS used USING (release_id)
JOIN input.weather_profile AS item USING (dataset_id);

COMMENT ON VIEW report.weather_profile IS 'The day profiles that are computed from the weather. A user''s day profile hides the built-in one of the same name';
COMMENT ON COLUMN report.weather_profile.inventory IS 'The inventory''s name';
COMMENT ON COLUMN report.weather_profile.release IS 'Number of its current release';
COMMENT ON COLUMN report.weather_profile.file IS 'The file, as the project names it, or the built-in table';
COMMENT ON COLUMN report.weather_profile.line IS 'Row number in that file; 0 where a reader derived the profile';
COMMENT ON COLUMN report.weather_profile.builtin IS 'True where the row came with emisbase';
COMMENT ON COLUMN report.weather_profile.name IS 'Profile ID; one with # was made by a sector''s reader';
COMMENT ON COLUMN report.weather_profile.method IS 'Which equations it follows';
COMMENT ON COLUMN report.weather_profile.parameters IS 'Values that replace the published ones, by name';

CREATE OR REPLACE VIEW report.vertical_profile AS
SELECT release.inventory, release.number AS release, used.file, item.line, used.builtin,
    item.name, item.bottom_m, item.top_m, item.share
FROM core.inventory
JOIN core.release ON release.id = inventory.release_id
JOIN core.release_dataset AS used USING (release_id)
JOIN input.height_band AS item USING (dataset_id);

COMMENT ON VIEW report.vertical_profile IS 'The vertical profiles, with one row per band of heights. A user''s profile hides the built-in one of the same name';
COMMENT ON COLUMN report.vertical_profile.inventory IS 'The inventory''s name';
COMMENT ON COLUMN report.vertical_profile.release IS 'Number of its current release';
COMMENT ON COLUMN report.vertical_profile.file IS 'The file, as the project names it, or the built-in table';
COMMENT ON COLUMN report.vertical_profile.line IS 'Row number in that file';
COMMENT ON COLUMN report.vertical_profile.builtin IS 'True where the row came with emisbase';
COMMENT ON COLUMN report.vertical_profile.name IS 'Profile ID';
COMMENT ON COLUMN report.vertical_profile.bottom_m IS 'Bottom of the band, above ground';
COMMENT ON COLUMN report.vertical_profile.top_m IS 'Top of the band, above ground';
COMMENT ON COLUMN report.vertical_profile.share IS 'Share of the profile''s mass, rescaled so that its bands add up to 1';

CREATE OR REPLACE VIEW report.speciation_factor AS
SELECT release.inventory, release.number AS release, used.file, item.line, used.builtin,
    item.name, item.mechanism, item.pollutant, item.species, item.factor, item.unit
FROM core.inventory
JOIN core.release ON release.id = inventory.release_id
JOIN core.release_dataset AS used USING (release_id)
JOIN input.speciation_factor AS item USING (dataset_id);

COMMENT ON VIEW report.speciation_factor IS 'Speciation profiles as ready-made factors. A user''s factors for a mechanism, or a user''s composition, hide the built-in rows of the same name and pollutant';
COMMENT ON COLUMN report.speciation_factor.inventory IS 'The inventory''s name';
COMMENT ON COLUMN report.speciation_factor.release IS 'Number of its current release';
COMMENT ON COLUMN report.speciation_factor.file IS 'The file, as the project names it, or the built-in table';
COMMENT ON COLUMN report.speciation_factor.line IS 'Row number in that file';
COMMENT ON COLUMN report.speciation_factor.builtin IS 'True where the row came with emisbase';
COMMENT ON COLUMN report.speciation_factor.name IS 'Profile ID';
COMMENT ON COLUMN report.speciation_factor.mechanism IS 'Chemical mechanism';
COMMENT ON COLUMN report.speciation_factor.pollutant IS 'Standard pollutant name; PMC is PM10 less PM2.5';
COMMENT ON COLUMN report.speciation_factor.species IS 'Model species';
COMMENT ON COLUMN report.speciation_factor.factor IS 'Amount of the species per gram of the pollutant';
COMMENT ON COLUMN report.speciation_factor.unit IS 'Unit of that amount: mol or g';

CREATE OR REPLACE VIEW report.composition AS
SELECT release.inventory, release.number AS release, used.file, item.line, used.builtin,
    item.name, item.pollutant, item.compound, item.fraction
FROM core.inventory
JOIN core.release ON release.id = inventory.release_id
JOIN core.release_dataset AS used USING (release_id)
JOIN input.composition AS item USING (dataset_id);

COMMENT ON VIEW report.composition IS 'Speciation profiles as mass fractions. A user''s composition, or a user''s factors for the job''s mechanism, hide the built-in rows of the same name and pollutant';
COMMENT ON COLUMN report.composition.inventory IS 'The inventory''s name';
COMMENT ON COLUMN report.composition.release IS 'Number of its current release';
COMMENT ON COLUMN report.composition.file IS 'The file, as the project names it, or the built-in table';
COMMENT ON COLUMN report.composition.line IS 'Row number in that file';
COMMENT ON COLUMN report.composition.builtin IS 'True where the row came with emisbase';
COMMENT ON COLUMN report.composition.name IS 'Profile ID';
COMMENT ON COLUMN report.composition.pollutant IS 'Standard pollutant name; PMC is PM10 less PM2.5';
COMMENT ON COLUMN report.composition.compound IS 'Compound, group or particle component, in lower case';
COMMENT ON COLUMN report.composition.fraction IS 'Share of the pollutant''s mass, rescaled so that the compounds add up to 1';

CREATE OR REPLACE VIEW report.compound AS
SELECT release.inventory, release.number AS release, used.file, item.line, used.builtin,
    item.compound, item.molar_mass_g, item.lumped_into
FROM core.inventory
JOIN core.release ON release.id = inventory.release_id
JOIN core.release_dataset AS used USING (release_id)
JOIN input.compound AS item USING (dataset_id);

COMMENT ON VIEW report.compound IS 'What compositions are made of. A user''s row hides the built-in one of the same compound';
COMMENT ON COLUMN report.compound.inventory IS 'The inventory''s name';
COMMENT ON COLUMN report.compound.release IS 'Number of its current release';
COMMENT ON COLUMN report.compound.file IS 'The file, as the project names it, or the built-in table';
COMMENT ON COLUMN report.compound.line IS 'Row number in that file';
COMMENT ON COLUMN report.compound.builtin IS 'True where the row came with emisbase';
COMMENT ON COLUMN report.compound.compound IS 'Compound, group or particle component, in lower case';
COMMENT ON COLUMN report.compound.molar_mass_g IS 'Grams per mole; null for particles';
COMMENT ON COLUMN report.compound.lumped_into IS 'The group that stands for it where a mechanism does not map it';

CREATE OR REPLACE VIEW report.species_mapping AS
SELECT release.inventory, release.number AS release, used.file, item.line, used.builtin,
    item.mechanism, item.compound, item.species, item.factor, item.unit
FROM core.inventory
JOIN core.release ON release.id = inventory.release_id
JOIN core.release_dataset AS used USING (release_id)
JOIN input.species_mapping AS item USING (dataset_id);

COMMENT ON VIEW report.species_mapping IS 'How compounds become the species of a mechanism. A user''s rows hide the built-in ones of the same mechanism and compound';
COMMENT ON COLUMN report.species_mapping.inventory IS 'The inventory''s name';
COMMENT ON COLUMN report.species_mapping.release IS 'Number of its current release';
COMMENT ON COLUMN report.species_mapping.file IS 'The file, as the project names it, or the built-in table';
COMMENT ON COLUMN report.species_mapping.line IS 'Row number in that file';
COMMENT ON COLUMN report.species_mapping.builtin IS 'True where the row came with emisbase';
COMMENT ON COLUMN report.species_mapping.mechanism IS 'Chemical mechanism';
COMMENT ON COLUMN report.species_mapping.compound IS 'Compound, group or particle component, in lower case';
COMMENT ON COLUMN report.species_mapping.species IS 'Model species';
COMMENT ON COLUMN report.species_mapping.factor IS 'Moles per mole, or grams per gram';
COMMENT ON COLUMN report.species_mapping.unit IS 'Unit of the species: mol or g';

CREATE OR REPLACE VIEW report.emission_factor AS
SELECT release.inventory, release.number AS release, used.file, item.line, used.builtin,
    item.method, item.activity, item.pollutant, item.kg_per_unit, item.unit
FROM core.inventory
JOIN core.release ON release.id = inventory.release_id
JOIN core.release_dataset AS used USING (release_id)
JOIN input.emission_factor AS item USING (dataset_id)
JOIN input.dataset ON dataset.id = used.dataset_id
WHERE dataset.kind = 'emission_factors';

COMMENT ON VIEW report.emission_factor IS 'The factors of the inputs of kind emission_factors. Each hides the factor table''s value for the same method, activity and pollutant';
COMMENT ON COLUMN report.emission_factor.inventory IS 'The inventory''s name';
COMMENT ON COLUMN report.emission_factor.release IS 'Number of its current release';
COMMENT ON COLUMN report.emission_factor.file IS 'The file, as the project names it';
COMMENT ON COLUMN report.emission_factor.line IS 'Row number in that file';
COMMENT ON COLUMN report.emission_factor.builtin IS 'Always false, as these factors are the user''s';
COMMENT ON COLUMN report.emission_factor.method IS 'The method that it serves, such as livestock';
COMMENT ON COLUMN report.emission_factor.activity IS 'The activity, as in report.activity_emission';
COMMENT ON COLUMN report.emission_factor.pollutant IS 'Standard pollutant name';
COMMENT ON COLUMN report.emission_factor.kg_per_unit IS 'Kilograms per unit of activity';
COMMENT ON COLUMN report.emission_factor.unit IS 'The standard unit of activity that it is per; engine work is in GJ (1 kWh = 0.0036 GJ)';
