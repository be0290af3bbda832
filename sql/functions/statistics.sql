-- The planner's statistics. db/connection.py renews them whenever a table was filled.

CREATE OR REPLACE FUNCTION core.analyse(filled regclass) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    -- Arrays and JSON are slow to analyse, and decide no plan.
    columns text := (
        SELECT string_agg(quote_ident(attname), ', ')
        FROM pg_attribute JOIN pg_type ON pg_type.oid = atttypid
        WHERE attrelid = filled AND attnum > 0 AND NOT attisdropped
            AND typcategory <> 'A' AND typname NOT IN ('jsonb', 'bytea')
    );
BEGIN
    -- A load holds its lock until it ends, and an export must not wait for that.
    EXECUTE format('ANALYZE (SKIP_LOCKED) %s (%s)', filled, columns);
END
$$;
COMMENT ON FUNCTION core.analyse IS 'Renews the statistics of a table that was just filled';
