-- Trims `fragment` to the job's polygon, if it has one. A fragment keeps the share of its area or length that lies inside.
DELETE FROM fragment WHERE %(polygon)s::geometry IS NOT NULL AND NOT ST_Intersects(%(polygon)s::geometry, geom);

WITH astride AS (
    DELETE FROM fragment WHERE NOT ST_Covers(%(polygon)s::geometry, geom) RETURNING *
)
INSERT INTO fragment (owner, amount, geom)
SELECT owner, amount * share, inside.geom
FROM astride,
    ST_Dump(ST_CollectionExtract(ST_Intersection(%(polygon)s::geometry, astride.geom), ST_Dimension(astride.geom) + 1)) AS inside,
    LATERAL (SELECT CASE WHEN ST_Dimension(astride.geom) = 2
        THEN cache.true_area(inside.geom) / nullif(cache.true_area(astride.geom), 0)
        ELSE ST_Length(inside.geom) / nullif(ST_Length(astride.geom), 0) END) AS kept (share)
WHERE share > 0;

INSERT INTO owner_selected SELECT owner, sum(amount) FROM fragment GROUP BY 1;
