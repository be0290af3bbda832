-- Geometric extrapolation, as in CAMS-GLOB-ANT.

CREATE OR REPLACE FUNCTION core.trend_factor(years int[], amounts float8[], base int, target int, span int) RETURNS float8
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    WITH known AS (
        SELECT * FROM unnest(years, amounts) AS known (year, amount) WHERE year <= target
    ), last AS (
        SELECT * FROM known ORDER BY year DESC LIMIT 1
    ), growth AS (
        SELECT (last.amount / first.amount) ^ (1.0 / (last.year - first.year)) AS rate
        FROM last, known AS first
        WHERE first.year > last.year - span AND first.year < last.year AND first.amount > 0
        ORDER BY first.year
        LIMIT 1
    )
    SELECT CASE WHEN start.amount > 0 AND last.year = target THEN last.amount / start.amount
        WHEN start.amount > 0 THEN last.amount / start.amount * rate ^ (target - last.year)
        ELSE rate ^ (target - base) END
    FROM last LEFT JOIN known AS start ON start.year = base LEFT JOIN growth ON true
$$;
COMMENT ON FUNCTION core.trend_factor IS
    'A series'' ratio of target to base year; years that it lacks grow at the mean rate of its last `span` years';
