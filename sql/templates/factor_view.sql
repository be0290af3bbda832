-- The view of one factor table. db/queries/factor_tables.py fills in the braces, from the table's declaration.
CREATE OR REPLACE VIEW {view} AS
SELECT inventory, release, file, line, {columns}
FROM report.factor_table JOIN input.factor_row USING (dataset_id)
WHERE factor_table.name = {name}
ORDER BY inventory, line;

COMMENT ON VIEW {view} IS {description};
COMMENT ON COLUMN {view}.inventory IS 'The inventory''s name';
COMMENT ON COLUMN {view}.release IS 'Number of its current release';
COMMENT ON COLUMN {view}.file IS 'The file, as the project names it, or the built-in table';
COMMENT ON COLUMN {view}.line IS 'Row number in that file';
