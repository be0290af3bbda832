-- Gives the point sources that the job takes, each with its position, cell and stack. Cell -1 is outside the grid.
SELECT job_split.id AS split_id, job_split.mass_kg, facility.dataset_id, facility.facility, facility.line AS row_number,
    ST_X(facility.geom) AS lon, ST_Y(facility.geom) AS lat, ST_X(point) AS col, ST_Y(point) AS "row",
    coalesce(cache.cell(ST_X(point), ST_Y(point), %(nx)s, %(ny)s, %(circles)s), -1) AS cell,
    facility.stack_height_m, facility.stack_diameter_m, facility.exit_velocity_m_s, facility.exit_temperature_k
FROM job_split
JOIN input.facility ON facility.id = job_split.facility_id
LEFT JOIN core.part AS subregion ON subregion.id = job_split.subregion_ids[1]
CROSS JOIN LATERAL (
    SELECT CASE WHEN facility.geom && ANY (%(reach)s::geometry[])
        THEN cache.to_cell_space(facility.geom, %(srid)s, %(x0)s, %(y0)s, %(dx)s, %(dy)s, %(nx)s, %(period)s) END
    OFFSET 0
) AS placed (point)
WHERE job_split.wanted AND coalesce(coalesce(subregion.lineage, '{}') && %(regions)s::text[], true)
        AND coalesce(ST_Intersects(%(polygon)s::geometry, facility.geom), true)
ORDER BY job_split.id;
