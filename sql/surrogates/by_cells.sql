-- Reads a proxy in `piece`, and cuts it further by the cells of a gridded inventory, whose pieces take the place of parts.
-- For points and lines the cells are nudged, so that each includes its west and south edges only.
WITH whole AS (
    DELETE FROM piece RETURNING *
), cuts AS MATERIALIZED (
    SELECT cell, part_id, amount, geom, CASE WHEN ST_XMin(geom) >= ST_XMin(edges) AND ST_XMax(geom) <= ST_XMax(edges)
        AND ST_YMin(geom) >= ST_YMin(edges) AND ST_YMax(geom) <= ST_YMax(edges) THEN geom ELSE ST_Intersection(geom, edges) END AS cut
    FROM whole, cache.cells_near(geom),
        LATERAL (SELECT CASE %(dimension)s WHEN 2 THEN box ELSE ST_Translate(box, -1e-9, -1e-9) END OFFSET 0) AS nudged (edges)
)
INSERT INTO piece (part_id, amount, geom)
SELECT number, amount * kept.share, bit.geom
FROM cuts
JOIN cache.cell_piece AS known ON (known.split_id, known.cell, known.part_id) = (%(split)s, cuts.cell, cuts.part_id),
    ST_Dump(ST_CollectionExtract(cut, %(dimension)s + 1)) AS bit,
    LATERAL (SELECT CASE %(dimension)s WHEN 0 THEN 1 WHEN 1 THEN ST_Length(bit.geom) / nullif(ST_Length(cuts.geom), 0)
        ELSE ST_Area(bit.geom) / nullif(ST_Area(cuts.geom), 0) END) AS kept (share)
WHERE kept.share > 1e-6 AND NOT ST_IsEmpty(bit.geom);
