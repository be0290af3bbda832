-- Reads `allocation`. Gives the mass that the job takes, in the shape of sites.sql.
SELECT portion_id, surrogate_id, part_id, mass_kg, NULL::float8 AS bottom_m, NULL::float8 AS top_m
FROM allocation
WHERE wanted AND NOT replaced
ORDER BY 1, 2, 3;
