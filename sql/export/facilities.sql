-- Reads `chosen`. Gives each wanted facility's position, cell and stack. `here` is false outside the job's regions or polygon.
SELECT chosen.id AS portion_id, chosen.mass_kg, facility.dataset_id, facility.facility, facility.line,
    ST_X(facility.geom) AS lon, ST_Y(facility.geom) AS lat, ST_X(point) AS col, ST_Y(point) AS "row",
    coalesce(cache.cell(ST_X(point), ST_Y(point), %(nx)s, %(ny)s, %(circles)s), -1) AS cell,
    facility.stack_height_m, facility.stack_diameter_m, facility.exit_velocity_m_s, facility.exit_temperature_k,
    coalesce(coalesce(part.lineage, '{}') && %(regions)s::text[], true)
        AND coalesce(ST_Intersects(%(polygon)s::geometry, facility.geom), true) AS here
FROM chosen
JOIN input.facility ON facility.id = chosen.facility_id
LEFT JOIN core.part ON part.id = chosen.part_ids[1]
CROSS JOIN LATERAL (
    SELECT CASE WHEN facility.geom && ANY (%(reach)s::geometry[])
        THEN cache.to_cell_space(facility.geom, %(srid)s, %(x0)s, %(y0)s, %(dx)s, %(dy)s, %(nx)s, %(period)s) END
    OFFSET 0
) AS placed (point)
WHERE chosen.wanted
ORDER BY chosen.id;
