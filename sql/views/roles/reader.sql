-- The role emisbase_reader may read everything and change nothing. An owner who may not make roles goes without it.
DO $$
BEGIN
    BEGIN
        CREATE ROLE emisbase_reader NOLOGIN;
        GRANT emisbase_reader TO CURRENT_USER;
    EXCEPTION WHEN duplicate_object OR unique_violation OR insufficient_privilege THEN
        NULL;
    END;
    IF to_regrole('emisbase_reader') IS NOT NULL THEN
        GRANT USAGE ON SCHEMA report, core, input, cache TO emisbase_reader;
        GRANT SELECT ON ALL TABLES IN SCHEMA report, core, input, cache TO emisbase_reader;
    END IF;
END
$$;
