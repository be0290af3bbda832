-- Makes the temporary tables `lattice_col` and `lattice_row`. No cell is wider than half a degree.
DROP TABLE IF EXISTS pg_temp.lattice_col, pg_temp.lattice_row;

CREATE TEMP TABLE lattice_col ON COMMIT DROP AS
SELECT number::int - 1 AS col, west, east
FROM unnest(%(wests)s::float8[], %(easts)s::float8[]) WITH ORDINALITY AS edges (west, east, number);

CREATE TEMP TABLE lattice_row ON COMMIT DROP AS
SELECT (number::int - 1) * %(columns)s AS first_cell, south, lead(south) OVER (ORDER BY number) AS north
FROM unnest(%(lat_edges)s::float8[]) WITH ORDINALITY AS edges (south, number);

CREATE INDEX ON lattice_col (west);
CREATE INDEX ON lattice_row (south);
ANALYZE lattice_col, lattice_row;
