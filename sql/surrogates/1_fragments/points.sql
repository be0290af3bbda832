-- Fills `fragment` with a proxy's points, each of which goes to one subregion.
WITH placed AS MATERIALIZED (
    SELECT core.subregion_at(%(geography)s, geom, %(snap_km)s, NULL) AS owner, weight, geom
    FROM input.proxy_feature
    WHERE dataset_id = %(dataset)s
)
INSERT INTO fragment (owner, amount, geom)
SELECT * FROM placed WHERE owner IS NOT NULL;
