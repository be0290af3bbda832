-- Gives the source splits that the job takes. Those on links or cells are tested against the job's regions here, as no
-- earlier step places them.
SELECT job_split.id, profile_set_id, job_split.timezone, job_split.calendar, subregion_ids, gnfr, sector, category,
    pollutant, method, placement, job_split.region, dataset_id, dataset.kind, site AS place_key, mass_kg, estimated_kg,
    coarse_share, driver
FROM job_split
LEFT JOIN input.dataset ON dataset.id = dataset_id
LEFT JOIN core.part AS subregion ON subregion.id = subregion_ids[1]
WHERE wanted AND (
    placement NOT IN ('link', 'cell')
    OR coalesce(coalesce(subregion.lineage, ARRAY[job_split.region]) && %(regions)s::text[], true)
)
ORDER BY job_split.id;
