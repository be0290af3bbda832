-- Makes the temporary table `middle`: the middle of each link of a dataset.
DROP TABLE IF EXISTS pg_temp.middle;
CREATE TEMP TABLE middle ON COMMIT DROP AS
SELECT line, profiles, ST_SetSRID(ST_Point(lon, lat), 4326) AS geom FROM input.road_link WHERE dataset_id = %(dataset)s;
CREATE INDEX ON middle USING gist (geom);
ANALYZE middle;
