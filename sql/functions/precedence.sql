-- The order in which cross-reference matches win. It is stored as one number, whose digits only these functions know.

CREATE OR REPLACE FUNCTION core.rule_precedence(
    tier int, has_category boolean, sector_depth int, region_depth int, has_pollutant boolean
) RETURNS int LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT tier * 1000000 + (50 * has_category::int + coalesce(sector_depth, 0)) * 10000
        + coalesce(region_depth, 0) * 10 + has_pollutant::int
$$;
COMMENT ON FUNCTION core.rule_precedence IS 'An assignment wins by its tier, then its sector, its region and its pollutant';

CREATE OR REPLACE FUNCTION core.own_precedence() RETURNS int LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT 3000000
$$;
COMMENT ON FUNCTION core.own_precedence IS 'That of a source''s own profile ID, which beats every assignment';

CREATE OR REPLACE FUNCTION core.default_precedence(rank bigint) RETURNS int LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT 999000 - rank::int
$$;
COMMENT ON FUNCTION core.default_precedence IS 'That of a method''s default, which beats only the built-in assignments';

CREATE OR REPLACE FUNCTION core.tier_of(precedence int) RETURNS int LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT precedence / 1000000
$$;
COMMENT ON FUNCTION core.tier_of IS '0 built in or a default, 1 implied by an input, 2 the user''s, 3 a source''s own';
