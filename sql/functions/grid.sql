-- Functions that place shapes on a grid. In "cell space" x counts columns and y rows from the south-west corner.

CREATE OR REPLACE FUNCTION cache.m2_per_square_degree(lat float8) RETURNS float8
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT radians(6356752.314245) ^ 2 * cosd(lat) / (1 - 0.00669437999014 * sind(lat) ^ 2) ^ 2
$$;
COMMENT ON FUNCTION cache.m2_per_square_degree IS 'On the WGS84 ellipsoid';

CREATE OR REPLACE FUNCTION cache.true_area(geom geometry) RETURNS float8
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    lat float8 := ST_Y(ST_Centroid(geom));
BEGIN
    RETURN ST_Area(geom) * cache.m2_per_square_degree(lat);
END
$$;
COMMENT ON FUNCTION cache.true_area IS
    'Square metres of a longitude-latitude polygon; good to 2e-5 up to one degree across';

CREATE OR REPLACE FUNCTION cache.to_cell_space(
    geom geometry, srid int, x0 float8, y0 float8, dx float8, dy float8, nx int, period float8
) RETURNS geometry
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    snapped geometry;
BEGIN
    geom := ST_Transform(geom, srid);
    IF period IS NOT NULL THEN
        -- x repeats round the earth: mend a shape that the seam tore, and take the turn nearest to the grid.
        IF srid <> 4326 AND ST_XMax(geom) - ST_XMin(geom) > period / 2 THEN
            geom := ST_Scale(ST_ShiftLongitude(ST_Scale(geom, 360 / period, 1)), period / 360, 1);
        END IF;
        x0 := x0 + period * floor(((ST_XMin(geom) + ST_XMax(geom)) / 2 - x0 - nx * dx / 2) / period + 0.5);
    END IF;
    geom := ST_Affine(geom, 1 / dx, 0, 0, 1 / dy, -x0 / dx, -y0 / dy);
    -- Snapping to a power of two puts what rounding left beside a cell edge exactly on it.
    snapped := ST_SnapToGrid(geom, 2::float8 ^ -30);
    IF ST_IsEmpty(snapped) THEN
        RETURN ST_Centroid(geom);
    END IF;
    RETURN snapped;
END
$$;
COMMENT ON FUNCTION cache.to_cell_space IS 'A longitude-latitude shape in the columns and rows of a grid';

CREATE OR REPLACE FUNCTION cache.cell(col float8, "row" float8, nx int, ny int, circles boolean) RETURNS int
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT CASE
        WHEN "row" < 0 OR "row" >= ny THEN -1
        WHEN circles THEN floor("row")::int * nx + mod(floor(col)::int + nx, nx)
        WHEN col < 0 OR col >= nx THEN -1
        ELSE floor("row")::int * nx + floor(col)::int
    END
$$;
COMMENT ON FUNCTION cache.cell IS
    'The cell that holds a point of cell space, or -1 outside. A cell includes its west and south edges only';

CREATE OR REPLACE FUNCTION cache.ground_scale(x float8, y float8, srid int, cone float8) RETURNS float8
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    lat float8 := least(greatest(ST_Y(ST_Transform(ST_SetSRID(ST_Point(x, y), srid), 4326)), -89.999999), 89.999999);
    half_colatitude float8 := (90 - CASE WHEN cone < 0 THEN -lat ELSE lat END) / 2;
BEGIN
    RETURN cache.m2_per_square_degree(lat) / cosd(lat)
        * CASE WHEN cone IS NULL THEN abs(cosd(y)) ELSE (cosd(lat) / tand(half_colatitude) ^ abs(cone)) ^ 2 END;
END
$$;
COMMENT ON FUNCTION cache.ground_scale IS
    'Ground area per map area at a map position, up to a constant. A null cone means that the map is in degrees';
