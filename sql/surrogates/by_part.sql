-- Reads `part_total`, `part_selected` and `cut`. Fills `built_part`.
INSERT INTO built_part
SELECT part_id, total, coalesce(selected, 0), coalesce(outside, 0), coalesce(cells, '{}'), coalesce(amounts, '{}')
FROM part_total
LEFT JOIN part_selected USING (part_id)
LEFT JOIN (
    -- One sort of all rows is several times quicker than one within each aggregate.
    SELECT part_id, sum(amount) FILTER (WHERE cell < 0) AS outside,
        array_agg(cell) FILTER (WHERE cell >= 0) AS cells, array_agg(amount) FILTER (WHERE cell >= 0) AS amounts
    FROM (SELECT part_id, cell, sum(amount) AS amount FROM cut GROUP BY 1, 2 ORDER BY 1, 2) AS by_cell
    GROUP BY 1
) AS by_part USING (part_id);
