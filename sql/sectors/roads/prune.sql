-- Deletes the annual link emissions that no release uses.
DELETE FROM core.road_result WHERE NOT EXISTS (SELECT FROM core.link_group WHERE road_result_id = road_result.id);
