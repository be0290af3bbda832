-- Reads `built_part`. Makes one cache.surrogate with its parts, and drops the temporary tables.
WITH surrogate AS (
    INSERT INTO cache.surrogate (key, geography_id, dataset_id, grid)
    VALUES (%(key)s, %(geography)s, %(dataset)s, %(grid)s)
    RETURNING id
)
INSERT INTO cache.surrogate_part (surrogate_id, part_id, total, selected, outside, cells, amounts)
SELECT surrogate.id, built_part.* FROM surrogate, built_part;

DROP TABLE piece, cut, part_total, part_selected, built_part;
