-- Fills core.soil_share: how a row's crop area is shared among the soil classes, by their land in its region. A region
-- with none of that land takes the shares of all regions together.
WITH land AS (
    SELECT surrogate.proxy AS soil, holder AS region, sum(total) AS total
    FROM unnest(%(proxies)s::text[], %(surrogates)s::int[]) AS surrogate (proxy, id)
    JOIN cache.surrogate_part ON surrogate_id = surrogate.id
    JOIN core.part AS subregion ON subregion.id = part_id, unnest(subregion.lineage || ''::text) AS holder
    GROUP BY 1, 2
), split AS (
    SELECT DISTINCT dataset_id, line, soil, alias.region
    FROM core.release_dataset JOIN input.activity USING (dataset_id)
    LEFT JOIN core.region_alias AS alias ON geography_id = %(geography)s AND alias = upper(activity.region)
    WHERE release_id = %(release)s AND soil IS NOT NULL
)
INSERT INTO core.soil_share (release_id, dataset_id, line, soil, share)
SELECT %(release)s, dataset_id, line, split.soil, coalesce(
    coalesce(here.total, 0) / sum(here.total) OVER one,
    coalesce(anywhere.total, 0) / sum(anywhere.total) OVER one,
    1.0 / count(*) OVER one
)
FROM split
LEFT JOIN land AS here USING (soil, region)
LEFT JOIN land AS anywhere ON (anywhere.soil, anywhere.region) = (split.soil, '')
WINDOW one AS (PARTITION BY dataset_id, line);
