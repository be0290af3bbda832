-- Fills `cell_amount` for straight segments: each is split where it crosses a cell edge, and each stretch goes
-- to the cell that holds its middle. So a road along an edge counts once, in the cell to its east or north.
INSERT INTO cell_amount SELECT owner, -1, sum(amount) FROM fragment WHERE NOT geom && ANY (%(reach)s::geometry[]) GROUP BY 1;

INSERT INTO cell_amount
SELECT owner, cache.cell(x + run * middle, y + rise * middle, %(nx)s, %(ny)s, %(circles)s), sum(amount * share)
FROM (
    SELECT owner, amount, ST_X(head) AS x, ST_Y(head) AS y, ST_X(tail) - ST_X(head) AS run, ST_Y(tail) - ST_Y(head) AS rise
    FROM (
        SELECT owner, amount, coalesce(ST_StartPoint(line), line) AS head, coalesce(ST_EndPoint(line), line) AS tail
        FROM (
            SELECT owner, amount,
                cache.to_cell_space(geom, %(srid)s, %(x0)s, %(y0)s, %(dx)s, %(dy)s, %(nx)s, %(period)s) AS line
            FROM fragment
            WHERE geom && ANY (%(reach)s::geometry[])
            OFFSET 0
        ) AS placed
        OFFSET 0
    ) AS ends
    OFFSET 0
) AS segment,
LATERAL (
    SELECT (t + lag(t, 1, 0) OVER along) / 2 AS middle, t - lag(t, 1, 0) OVER along AS share
    FROM (
        SELECT (edge - x) / run FROM generate_series(floor(least(x, x + run))::int + 1, ceil(greatest(x, x + run))::int - 1) AS edge
        UNION ALL
        SELECT (edge - y) / rise FROM generate_series(floor(least(y, y + rise))::int + 1, ceil(greatest(y, y + rise))::int - 1) AS edge
        UNION ALL
        SELECT 1
    ) AS crossings (t)
    WINDOW along AS (ORDER BY t)
) AS stretch
WHERE share > 0
GROUP BY 1, 2;
