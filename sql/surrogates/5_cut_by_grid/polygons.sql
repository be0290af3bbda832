-- Fills `cell_amount` for polygons. Cells are found by arithmetic, and a fragment inside one cell is not cut.
-- The others are cut by boxes: their cells, and outside the grid one box per side, so that the cuts add up to the fragment.
-- Small pixels are clipped quickly. Larger shapes get curved edges, ST_Intersection and true areas.
INSERT INTO cell_amount SELECT owner, -1, sum(amount) FROM fragment WHERE NOT geom && ANY (%(reach)s::geometry[]) GROUP BY 1;

INSERT INTO cell_amount
SELECT owner, cell, sum(amount * share)
FROM (
    SELECT owner, amount, shape, ST_NPoints(shape) <= %(pixel_points)s AS pixel,
        least(greatest(floor(ST_XMin(shape)), %(first_col)s), %(last_col)s)::int AS west,
        least(greatest(ceil(ST_XMax(shape)) - 1, floor(ST_XMin(shape)), %(first_col)s), %(last_col)s)::int AS east,
        least(greatest(floor(ST_YMin(shape)), -1), %(ny)s)::int AS south,
        least(greatest(ceil(ST_YMax(shape)) - 1, floor(ST_YMin(shape)), -1), %(ny)s)::int AS north
    FROM (
        SELECT owner, amount, cache.to_cell_space(
            ST_Segmentize(geom, 0.051), %(srid)s, %(x0)s, %(y0)s, %(dx)s, %(dy)s, %(nx)s, %(period)s
        ) AS shape
        FROM fragment
        WHERE geom && ANY (%(reach)s::geometry[])
        OFFSET 0
    ) AS placed
    OFFSET 0
) AS spanned,
LATERAL (
    SELECT cache.cell(west, south, %(nx)s, %(ny)s, %(circles)s), 1::float8 WHERE west = east AND south = north
    UNION ALL
    SELECT cell, area / sum(area) OVER ()
    FROM (
        -- The tiny floor keeps the mass of a fragment that snapping left with no area.
        SELECT cell, greatest(1e-200, CASE WHEN pixel OR ST_Area(overlap) = 0 THEN ST_Area(overlap)
            ELSE ST_Area(overlap) * cache.ground_scale(
                %(x0)s + %(dx)s * ST_X(ST_Centroid(overlap)), %(y0)s + %(dy)s * ST_Y(ST_Centroid(overlap)), %(srid)s, %(cone)s
            ) END) AS area
        FROM (
            SELECT cache.cell(col, "row", %(nx)s, %(ny)s, %(circles)s) AS cell,
                CASE WHEN pixel THEN ST_ClipByBox2D(valid, box) ELSE ST_Intersection(valid, box) END AS overlap
            FROM (SELECT CASE WHEN pixel THEN shape ELSE ST_CollectionExtract(ST_MakeValid(shape), 3) END OFFSET 0) AS mended (valid),
                generate_series(west, east) AS col,
                generate_series(south, north) AS "row",
                LATERAL (SELECT ST_MakeEnvelope(
                    CASE WHEN col = west THEN ST_XMin(shape) - 1 ELSE col END,
                    CASE WHEN "row" = south THEN ST_YMin(shape) - 1 ELSE "row" END,
                    CASE WHEN col = east THEN ST_XMax(shape) + 1 ELSE col + 1 END,
                    CASE WHEN "row" = north THEN ST_YMax(shape) + 1 ELSE "row" + 1 END,
                    %(srid)s
                )) AS cell_box (box)
            OFFSET 0
        ) AS overlaps_of_cells
    ) AS areas
    WHERE west <> east OR south <> north
) AS shares (cell, share)
WHERE share > 1e-100
GROUP BY 1, 2;
