-- Gives the mass that the job takes of the sources that proxies spread, by split, surrogate and subregion.
SELECT split_id, surrogate_id, subregion_id AS owner, mass_kg, NULL::float8 AS bottom_m, NULL::float8 AS top_m
FROM allocation
WHERE wanted AND NOT replaced
ORDER BY 1, 2, 3;
