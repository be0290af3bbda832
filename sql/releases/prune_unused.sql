-- Deletes what no release uses any more. A sector that stores results of its own has a prune.sql for them.
DELETE FROM core.geography WHERE id NOT IN (SELECT geography_id FROM core.release);
DELETE FROM input.dataset WHERE id NOT IN (SELECT dataset_id FROM core.release_dataset);
DELETE FROM cache.cell_piece WHERE split_id NOT IN (SELECT id FROM cache.cell_split);
DELETE FROM cache.day_profile;
