-- Finding the cells of a source grid, in the working tables `source_column` and `source_row`.

SET LOCAL check_function_bodies = off;

CREATE OR REPLACE FUNCTION cache.cells_near(shape geometry) RETURNS TABLE (cell int, box geometry)
LANGUAGE sql STABLE AS $$
    SELECT first_cell + col, ST_MakeEnvelope(west, south, east, north, 4326)
    FROM (
        SELECT * FROM pg_temp.source_row
        WHERE south BETWEEN ST_YMin(shape) - 0.51 AND ST_YMax(shape) + 1e-8 AND north >= ST_YMin(shape) OFFSET 0
    ) AS rows, (
        SELECT * FROM pg_temp.source_column
        WHERE west BETWEEN ST_XMin(shape) - 0.51 AND ST_XMax(shape) + 1e-8 AND east >= ST_XMin(shape) OFFSET 0
    ) AS cols
$$;
COMMENT ON FUNCTION cache.cells_near IS 'The cells that touch the bounding box of a shape';
