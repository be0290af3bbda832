-- Fills `source_column` and `source_row` with a source grid's edges. No cell is wider than half a degree.

INSERT INTO source_column
SELECT number::int - 1 AS col, west, east
FROM unnest(%(wests)s::float8[], %(easts)s::float8[]) WITH ORDINALITY AS edges (west, east, number);

INSERT INTO source_row
SELECT (number::int - 1) * %(columns)s AS first_cell, south, lead(south) OVER (ORDER BY number) AS north
FROM unnest(%(lat_edges)s::float8[]) WITH ORDINALITY AS edges (south, number);
