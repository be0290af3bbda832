-- Adds the fragments to `owner_total`: the amount in each whole owner, by which a surrogate is normalised.
INSERT INTO owner_total SELECT owner, sum(amount) FROM fragment GROUP BY 1 HAVING sum(amount) > 0;
