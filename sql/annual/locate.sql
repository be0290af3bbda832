-- Completes `estimate` with each row's file, relation to the totals, sector and place in the region tree.
UPDATE estimate SET
    file = used.file, gnfr = sector.gnfr, gridded = is_gridded,
    -- Models need the natural and international sources that reported totals only note.
    memo = sector.memo AND NOT is_gridded,
    nodes = array_remove((estimate.sector || '/' || lower(estimate.category)) || sector.lineage, NULL),
    -- Countries do not report resuspension, so it is part of no total.
    relation = CASE WHEN method = 'road_resuspension' OR is_gridded THEN 'add' ELSE coalesce(dataset.options ->> 'relation', 'within') END,
    area = ARRAY(
        SELECT region FROM jsonb_array_elements_text(dataset.options -> 'area') AS written
        JOIN core.region_alias ON geography_id = %(geography)s AND alias = upper(written)
    ),
    region = (SELECT region FROM core.region_alias WHERE geography_id = %(geography)s AND alias = upper(written_region))
FROM core.release_dataset AS used, input.dataset, input.sector,
    LATERAL (SELECT kind IN ('gridded', 'biogenic', 'soil_no', 'ocean', 'termites')) AS kinds (is_gridded)
WHERE (used.release_id, used.dataset_id) = (%(release)s, estimate.dataset_id)
    AND dataset.id = estimate.dataset_id AND sector.code = estimate.sector;

-- A facility that names its region belongs to it however far away it lies.
WITH placed AS MATERIALIZED (
    SELECT ids, core.part_at(%(geography)s, geom, CASE WHEN region IS NULL THEN snap_km ELSE 20000 END, region) AS part_id
    FROM (
        SELECT array_agg(id) AS ids, geom, region, snap_km FROM estimate WHERE geom IS NOT NULL GROUP BY 2, 3, 4
    ) AS points
)
UPDATE estimate SET part_id = placed.part_id FROM placed, unnest(placed.ids) AS placed_id WHERE id = placed_id;

UPDATE estimate SET lineage = part.lineage, timezone = part.timezone, calendar = part.calendar
FROM core.part
WHERE part.id = estimate.part_id;

UPDATE estimate SET lineage = region.lineage
FROM core.region
WHERE (region.geography_id, region.code) = (%(geography)s, estimate.region) 
    AND ((facility_id IS NULL AND site IS NULL) OR (gridded AND part_id IS NULL));

-- What lies beyond the area that it is to replace counts as part of the totals there.
UPDATE estimate SET relation = 'within' WHERE relation = 'replace' AND NOT coalesce(lineage && area, false);

ANALYZE estimate;
