-- Adds what `piece` holds to `part_total`: the amount in each whole part, by which a surrogate is normalised.
INSERT INTO part_total SELECT part_id, sum(amount) FROM piece GROUP BY 1 HAVING sum(amount) > 0;
