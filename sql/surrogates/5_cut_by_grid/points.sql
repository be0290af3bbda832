-- Fills `cell_amount` for points.
INSERT INTO cell_amount
SELECT owner, coalesce(cache.cell(ST_X(point), ST_Y(point), %(nx)s, %(ny)s, %(circles)s), -1), sum(amount)
FROM (
    SELECT owner, amount, CASE WHEN geom && ANY (%(reach)s::geometry[])
        THEN cache.to_cell_space(geom, %(srid)s, %(x0)s, %(y0)s, %(dx)s, %(dy)s, %(nx)s, %(period)s) END AS point
    FROM fragment
    OFFSET 0
) AS placed
GROUP BY 1, 2;
