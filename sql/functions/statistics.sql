-- The planner's statistics. db/connection.py renews them whenever a table was filled.

-- The SET clause also ends any SET LOCAL of the body when the function returns.
CREATE OR REPLACE FUNCTION core.analyse(filled regclass) RETURNS void LANGUAGE plpgsql
SET default_statistics_target = 100 AS $$
DECLARE
    -- Arrays and JSON are slow to analyse, and decide no plan.
    columns text := (
        SELECT string_agg(quote_ident(attname), ', ')
        FROM pg_attribute JOIN pg_type ON pg_type.oid = atttypid
        WHERE attrelid = filled AND attnum > 0 AND NOT attisdropped
            AND typcategory <> 'A' AND typname NOT IN ('jsonb', 'bytea')
    );
BEGIN
    -- A working table is filled again for every job, so it gets a sample of 3,000 rows instead of 30,000.
    IF (SELECT relpersistence = 't' FROM pg_class WHERE oid = filled) THEN
        SET LOCAL default_statistics_target = 10;
    END IF;
    -- A load holds its lock until it ends, and an export must not wait for that.
    EXECUTE format('ANALYZE (SKIP_LOCKED) %s (%s)', filled, columns);
END
$$;
COMMENT ON FUNCTION core.analyse IS 'Renews the statistics of a table that was just filled';
