-- Cuts a source grid's cells by the subregions. Stores the cell overlaps (cache.cell_piece), and gives their set's ID.
-- Subregion 0 stands for what lies outside all regions.
WITH split AS (
    INSERT INTO cache.cell_split (key, geography_id) VALUES (%(key)s, %(geography)s) RETURNING id
), overlap AS MATERIALIZED (
    SELECT cell, part_id, box, CASE WHEN ST_Covers(geom, box) THEN box
        WHEN ST_Intersects(geom, box) THEN ST_CollectionExtract(ST_Intersection(geom, box), 3) END AS geom
    FROM core.shard AS tile, cache.cells_near(geom)
    WHERE geography_id = %(geography)s
), in_subregion AS (
    SELECT cell, part_id, (array_agg(box))[1] AS box, array_agg(geom) AS geoms, sum(ST_Area(geom) / ST_Area(box)) AS share
    FROM overlap
    WHERE ST_Area(geom) > 1e-9 * ST_Area(box)
    GROUP BY 1, 2
), cell_overlaps AS (
    SELECT cell, part_id, box, CASE WHEN share < 1 - 1e-8 THEN ST_CollectionExtract(ST_Collect(geoms), 3) END AS geom FROM in_subregion
    UNION ALL
    SELECT cell, 0, box, ST_CollectionExtract(ST_Difference(box, inside), 3)
    FROM (
        SELECT cell, (array_agg(box))[1] AS box, ST_Union(geom) AS inside
        FROM overlap
        WHERE cell IN (SELECT cell FROM in_subregion GROUP BY 1 HAVING sum(share) < 1 - 1e-8) AND ST_Area(geom) > 0
        GROUP BY 1
    ) AS bordering
), stored AS (
    INSERT INTO cache.cell_piece (split_id, cell, part_id, number, share, geom)
    SELECT split.id, cell, part_id,
        CASE WHEN geom IS NULL THEN cell ELSE %(cell_count)s + row_number() OVER (ORDER BY cell, part_id) END,
        coalesce(cache.true_area(geom) / cache.true_area(box), 1), geom
    FROM split, cell_overlaps
    WHERE geom IS NULL OR ST_Area(geom) > 1e-9 * ST_Area(box)
)
SELECT id FROM split;
