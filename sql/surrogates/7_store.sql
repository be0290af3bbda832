-- Stores `built_surrogate` in the cache.
WITH surrogate AS (
    INSERT INTO cache.surrogate (key, geography_id, dataset_id, grid)
    VALUES (%(key)s, %(geography)s, %(dataset)s, %(grid)s)
    RETURNING id
)
INSERT INTO cache.surrogate_part (surrogate_id, part_id, total, selected, outside, cells, amounts)
SELECT surrogate.id, built_surrogate.* FROM surrogate, built_surrogate;
