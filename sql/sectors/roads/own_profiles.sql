-- Lists the profile IDs that links name, so that they are checked with those of all other sources.
INSERT INTO own_profiles
SELECT dataset_id, min(line), profiles
FROM core.release_dataset JOIN input.road_link USING (dataset_id)
WHERE release_id = %(release)s
GROUP BY dataset_id, profiles;
