-- Moves memo items from `reported` and `estimate` to core.set_aside, and gives their mass by pollutant.
-- Rows that restate the national total are no mass of their own, so they are only removed.
WITH totals AS (
    DELETE FROM reported WHERE memo RETURNING sector, gnfr, pollutant, mass_kg
), estimates AS (
    DELETE FROM estimate WHERE memo RETURNING sector, gnfr, pollutant, mass_kg
), aside AS (
    INSERT INTO core.set_aside (release_id, sector, pollutant, reason, per, mass_kg)
    SELECT %(release)s, gnfr, pollutant, 'memo item', 'year', sum(mass_kg)
    FROM (TABLE totals UNION ALL TABLE estimates) AS memo
    WHERE gnfr <> 'NT' AND mass_kg <> 0
    GROUP BY gnfr, pollutant
    RETURNING sector, pollutant, mass_kg
)
SELECT pollutant, array_agg(sector ORDER BY sector) AS sectors, sum(mass_kg) AS mass_kg FROM aside GROUP BY 1 ORDER BY 1;
