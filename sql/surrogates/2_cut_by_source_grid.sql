-- Cuts a proxy's fragments further by the cells of a source grid, whose cell overlaps become their owners.
-- For points and lines the cells are nudged, so that each includes its west and south edges only.
WITH whole AS (
    DELETE FROM fragment RETURNING *
), cuts AS MATERIALIZED (
    SELECT cell, owner, amount, geom, CASE WHEN ST_XMin(geom) >= ST_XMin(edges) AND ST_XMax(geom) <= ST_XMax(edges)
        AND ST_YMin(geom) >= ST_YMin(edges) AND ST_YMax(geom) <= ST_YMax(edges) THEN geom ELSE ST_Intersection(geom, edges) END AS cut
    FROM whole, cache.cells_near(geom),
        LATERAL (SELECT CASE %(dimension)s WHEN 2 THEN box ELSE ST_Translate(box, -1e-9, -1e-9) END OFFSET 0) AS nudged (edges)
)
INSERT INTO fragment (owner, amount, geom)
SELECT number, amount * kept.share, bit.geom
FROM cuts
JOIN cache.cell_piece AS known ON (known.split_id, known.cell, known.part_id) = (%(split)s, cuts.cell, cuts.owner),
    ST_Dump(ST_CollectionExtract(cut, %(dimension)s + 1)) AS bit,
    LATERAL (SELECT CASE %(dimension)s WHEN 0 THEN 1 WHEN 1 THEN ST_Length(bit.geom) / nullif(ST_Length(cuts.geom), 0)
        ELSE ST_Area(bit.geom) / nullif(ST_Area(cuts.geom), 0) END) AS kept (share)
WHERE kept.share > 1e-6 AND NOT ST_IsEmpty(bit.geom);
