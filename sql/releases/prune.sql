-- Deletes an inventory's releases but the newest, the current and the pinned ones, and gives the numbers of those deleted.
WITH older AS (
    SELECT id, number FROM core.release WHERE inventory = %(name)s AND scenario IS NULL ORDER BY number DESC OFFSET %(keep)s
), deleted AS (
    DELETE FROM core.release
    WHERE inventory = %(name)s AND number IN (
        SELECT number FROM older WHERE number <> ALL (%(pinned)s::int[]) AND id NOT IN (SELECT release_id FROM core.inventory)
    )
    RETURNING number
)
SELECT DISTINCT number FROM deleted ORDER BY 1;
