-- Gives the NMVOC that the registered vehicles of each region and category lose in a day, by temperature band, and a
-- point of the region at which to read the weather.
SELECT stock.dataset_id, stock.region, stock.category, stock.line AS row_number, stock.daily_g,
    ST_X(inside.point) AS lon, ST_Y(inside.point) AS lat
FROM (
    SELECT dataset_id, region, category, min(line) AS line,
        ARRAY[sum(vehicles * daily_g[1]), sum(vehicles * daily_g[2]), sum(vehicles * daily_g[3]), sum(vehicles * daily_g[4])]
            AS daily_g
    FROM core.release_dataset JOIN input.vehicle_stock USING (dataset_id)
    WHERE release_id = %(release)s
    GROUP BY 1, 2, 3
) AS stock
LEFT JOIN (
    SELECT alias, ST_PointOnSurface(geom) AS point
    FROM core.region_alias AS spelling
    JOIN core.region ON (region.geography_id, region.code) = (spelling.geography_id, spelling.region)
    WHERE spelling.geography_id = %(geography)s
) AS inside ON inside.alias = upper(stock.region)
ORDER BY stock.dataset_id, stock.line;
