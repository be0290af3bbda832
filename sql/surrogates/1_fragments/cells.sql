-- Fills `fragment` with the cell overlaps of a source grid that lie near the model's grid. Each is its own owner.
INSERT INTO fragment (owner, amount, geom)
SELECT number, cache.true_area(bit), bit
FROM (
    SELECT coalesce(cut.number, near.cell) AS number, (ST_Dump(coalesce(cut.geom, near.box))).geom AS bit
    FROM (SELECT DISTINCT ON (cell) cell, box FROM unnest(%(reach)s::geometry[]) AS reach, cache.cells_near(reach)) AS near
    LEFT JOIN (SELECT * FROM cache.cell_piece WHERE split_id = %(split)s) AS cut USING (cell)
    WHERE mod(near.cell, %(lots)s) = %(lot)s
) AS bits
WHERE ST_Area(bit) > 0;
