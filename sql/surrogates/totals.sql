-- Reads `piece`. Makes `part_total`: the amount in each whole part, by which a surrogate is normalised.
CREATE TEMP TABLE part_total ON COMMIT DROP AS
SELECT part_id, sum(amount) AS total FROM piece GROUP BY 1 HAVING sum(amount) > 0;
