-- Which releases the views of runs and maps show.

CREATE OR REPLACE VIEW core.shown_release AS
SELECT DISTINCT ON (release.inventory, release.scenario) release.id AS release_id, release.inventory, release.scenario
FROM core.inventory
JOIN core.release AS current ON current.id = inventory.release_id
JOIN core.release ON (release.inventory, release.number) = (current.inventory, current.number)
ORDER BY release.inventory, release.scenario, release.id DESC;

COMMENT ON VIEW core.shown_release IS 'The current releases, and the newest build of each of their scenarios';
COMMENT ON COLUMN core.shown_release.release_id IS 'The release';
COMMENT ON COLUMN core.shown_release.inventory IS 'The inventory''s name';
COMMENT ON COLUMN core.shown_release.scenario IS 'The scenario; null for the release itself';
