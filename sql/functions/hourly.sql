-- Hourly emissions from the maps that jobs of the format `database` store.

CREATE OR REPLACE AGGREGATE core.product(float8) (SFUNC = float8mul, STYPE = float8);
COMMENT ON AGGREGATE core.product(float8) IS 'All values multiplied';

CREATE OR REPLACE FUNCTION core.map_of(wanted_job text, wanted_inventory text) RETURNS core.map
LANGUAGE plpgsql STABLE AS $$
DECLARE
    maps core.map[];
BEGIN
    SELECT array_agg(map) INTO maps
    FROM core.shown_release AS shown JOIN core.map USING (release_id)
    WHERE coalesce(map.job = wanted_job, true) AND coalesce(shown.inventory = wanted_inventory, true);
    IF cardinality(maps) IS DISTINCT FROM 1 THEN
        RAISE 'the current releases have % stored maps that fit', coalesce(cardinality(maps), 0) USING ERRCODE = 'data_exception',
            HINT = 'Run a job with format = "database". If there are several, name one with job => and inventory =>.';
    END IF;
    RETURN maps[1];
END
$$;
COMMENT ON FUNCTION core.map_of IS 'The one stored map that fits';

CREATE OR REPLACE FUNCTION core.hours_of(map core.map, first_hour timestamptz, hours int) RETURNS TABLE (hour timestamptz, step int)
LANGUAGE plpgsql STABLE AS $$
DECLARE
    year int := (SELECT release.year FROM core.release WHERE id = map.release_id);
    new_year timestamptz := make_timestamptz(year, 1, 1, 0, 0, 0, 'UTC');
    skipped numeric := extract(epoch FROM first_hour - new_year) / 3600;
BEGIN
    IF skipped < 0 OR skipped <> floor(skipped) OR first_hour + hours * interval '1 hour' > make_timestamptz(year + 1, 1, 1, 0, 0, 0, 'UTC') THEN
        RAISE 'the period must be whole UTC hours of %', year USING ERRCODE = 'data_exception';
    END IF;
    RETURN QUERY SELECT first_hour + n * interval '1 hour', skipped::int + n + 1 FROM generate_series(0, hours - 1) AS n;
END
$$;
COMMENT ON FUNCTION core.hours_of IS 'Each hour of a period, with its position in core.map_pattern';

CREATE OR REPLACE FUNCTION core.hourly(map core.map, masses core.map_part[], first_hour timestamptz, hours int)
RETURNS TABLE (hour timestamptz, sector text, pollutant text, mass_kg float8) LANGUAGE sql STABLE AS $$
    WITH period AS MATERIALIZED (
        SELECT * FROM core.hours_of(map, first_hour, hours)
    ), share AS MATERIALIZED (
        SELECT pattern, bounds.first + n - 1 AS step, share
        FROM core.map_pattern, (SELECT min(step) AS first, max(step) AS last FROM period) AS bounds,
            unnest(shares[bounds.first:bounds.last]) WITH ORDINALITY AS taken (share, n)
        WHERE map_id = map.id
    )
    SELECT period.hour, mass.sector, mass.pollutant, CASE WHEN count(share) = count(*) THEN sum(mass.mass_kg * share) END
    FROM (SELECT m.sector, m.pollutant, pattern, sum(m.mass_kg) AS mass_kg FROM unnest(masses) AS m GROUP BY 1, 2, 3) AS mass
    CROSS JOIN period
    LEFT JOIN share USING (pattern, step)
    WHERE mass.mass_kg <> 0
    GROUP BY 1, 2, 3
    ORDER BY 1, 2, 3
$$;
COMMENT ON FUNCTION core.hourly IS 'Annual masses times their hourly shares';

CREATE OR REPLACE FUNCTION report.hourly_in_region(
    region text, first_hour timestamptz, hours int, job text DEFAULT NULL, inventory text DEFAULT NULL
) RETURNS TABLE (hour timestamptz, sector text, pollutant text, mass_kg float8) LANGUAGE plpgsql STABLE AS $$
DECLARE
    chosen core.map := core.map_of(job, inventory);
    code text := (
        SELECT known.region FROM core.release JOIN core.region_alias AS known USING (geography_id)
        WHERE id = chosen.release_id AND alias = upper(hourly_in_region.region)
    );
BEGIN
    IF code IS NULL THEN
        RAISE 'unknown region ''%''', region USING ERRCODE = 'data_exception';
    END IF;
    RETURN QUERY SELECT * FROM core.hourly(chosen, ARRAY(
        SELECT mass FROM core.map_part AS mass JOIN core.part AS subregion ON subregion.id = part_id WHERE map_id = chosen.id AND code = ANY (lineage)
    ), first_hour, hours);
END
$$;
COMMENT ON FUNCTION report.hourly_in_region IS
    'A region''s mass in each hour. It is null for a sector whose hours there depend on more than fixed profiles';

CREATE OR REPLACE FUNCTION report.hourly_in_cell(
    lon float8, lat float8, first_hour timestamptz, hours int, job text DEFAULT NULL, inventory text DEFAULT NULL
) RETURNS TABLE (hour timestamptz, sector text, pollutant text, mass_kg float8) LANGUAGE plpgsql STABLE AS $$
DECLARE
    chosen core.map := core.map_of(job, inventory);
    here int := (
        SELECT cache.cell(ST_X(point), ST_Y(point), nx, ny, circles)
        FROM jsonb_to_record(chosen.grid) AS grid (srid int, x0 float8, y0 float8, dx float8, dy float8, nx int, ny int, period float8, circles bool),
            cache.to_cell_space(ST_Point(lon, lat, 4326), srid, x0, y0, dx, dy, nx, period) AS point
    );
BEGIN
    IF here < 0 THEN
        RAISE 'longitude %, latitude % is outside the grid', lon, lat USING ERRCODE = 'data_exception';
    END IF;
    RETURN QUERY SELECT * FROM core.hourly(chosen, ARRAY(
        SELECT ROW(chosen.id, 0, field.sector, field.pollutant, field.pattern, mass.mass_kg[field.position])::core.map_part
        FROM core.map_field AS field JOIN core.map_mass AS mass USING (map_id, pollutant)
        WHERE map_id = chosen.id AND cell = here
    ), first_hour, hours);
END
$$;
COMMENT ON FUNCTION report.hourly_in_cell IS 'As hourly_in_region, for the cell that holds a point, over all layers';
