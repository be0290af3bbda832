-- Which factor tables the current releases hold. Each table has a view of its own name.

CREATE OR REPLACE VIEW report.factor_table AS
SELECT release.inventory, release.number AS release, factor_table.name, used.file, used.builtin, factor_table.source,
    used.dataset_id
FROM core.inventory
JOIN core.release ON release.id = inventory.release_id
JOIN core.release_dataset AS used USING (release_id)
JOIN input.factor_table USING (dataset_id);

COMMENT ON VIEW report.factor_table IS 'The factor tables of the current releases, and where each comes from';
COMMENT ON COLUMN report.factor_table.inventory IS 'The inventory''s name';
COMMENT ON COLUMN report.factor_table.release IS 'Number of its current release';
COMMENT ON COLUMN report.factor_table.name IS 'The name of the table''s view, and of the kind of input that replaces it';
COMMENT ON COLUMN report.factor_table.file IS 'The file, as the project names it, or the built-in table';
COMMENT ON COLUMN report.factor_table.builtin IS 'True where the table came with emisbase';
COMMENT ON COLUMN report.factor_table.source IS 'The publication of a built-in table';
COMMENT ON COLUMN report.factor_table.dataset_id IS 'Changes with the table''s content';
