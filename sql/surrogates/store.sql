-- Reads `part_total`, `part_selected` and `cut`. Makes one cache.surrogate with its parts, and gives its ID.
WITH surrogate AS (
    INSERT INTO cache.surrogate (key, geography_id, dataset_id, grid)
    VALUES (%(key)s, %(geography)s, %(dataset)s, %(grid)s)
    RETURNING id
), by_part AS (
    -- One sort of all rows is several times quicker than one within each aggregate.
    SELECT part_id, sum(amount) FILTER (WHERE cell < 0) AS outside,
        array_agg(cell) FILTER (WHERE cell >= 0) AS cells, array_agg(amount) FILTER (WHERE cell >= 0) AS amounts
    FROM (SELECT part_id, cell, sum(amount) AS amount FROM cut GROUP BY 1, 2 ORDER BY 1, 2) AS by_cell
    GROUP BY 1
), parts AS (
    INSERT INTO cache.surrogate_part (surrogate_id, part_id, total, selected, outside, cells, amounts)
    SELECT surrogate.id, part_id, total, coalesce(selected, 0), coalesce(outside, 0), coalesce(cells, '{}'),
        coalesce(amounts, '{}')
    FROM surrogate, part_total
    LEFT JOIN part_selected USING (part_id)
    LEFT JOIN by_part USING (part_id)
)
SELECT id FROM surrogate;
