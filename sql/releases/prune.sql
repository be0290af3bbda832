-- Deletes an inventory's releases but the newest, the current and the pinned ones, then whatever no release uses.
-- Gives the numbers of those deleted.
CREATE TEMP TABLE pruned ON COMMIT DROP AS
SELECT number
FROM (SELECT * FROM core.release WHERE inventory = %(name)s AND scenario IS NULL ORDER BY number DESC OFFSET %(keep)s) AS older
WHERE number <> ALL (%(pinned)s::int[]) AND id NOT IN (SELECT release_id FROM core.inventory);

DELETE FROM core.release WHERE inventory = %(name)s AND number IN (TABLE pruned);
DELETE FROM core.road_result WHERE NOT EXISTS (SELECT FROM core.link_group WHERE road_result_id = road_result.id);
DELETE FROM core.geography WHERE id NOT IN (SELECT geography_id FROM core.release);
DELETE FROM input.dataset WHERE id NOT IN (SELECT dataset_id FROM core.release_dataset);
DELETE FROM core.natural_field WHERE key NOT IN (SELECT driver ->> 'natural' FROM core.source WHERE driver ? 'natural');
DELETE FROM cache.cell_piece WHERE split_id NOT IN (SELECT id FROM cache.cell_split);
DELETE FROM cache.day_profile;

SELECT number FROM pruned ORDER BY 1;
