-- Fills `allocation`: the mass of each source split that each surrogate spreads in each subregion. Gives any source
-- that was not allocated in full.
-- A source takes the first rank of its proxy rule that has anything in its whole region. Within that rank every proxy
-- is normalised over the region, and those that are empty there leave their weight to the others.
INSERT INTO proxy_option
SELECT job_split.source_id, job_split.id AS split_id, job_split.mass_kg, job_split.replaced, job_split.factor, job_split.subregion_ids, choice.profile AS rule,
    term.rank, term.proxy, term.weight, surrogate.id AS surrogate_id
FROM job_split
JOIN core.choice ON (choice.profile_set_id, choice.role) = (job_split.profile_set_id, 'proxy')
JOIN core.proxy_term AS term ON (term.release_id, term.rule) = (%(release)s, choice.profile)
JOIN unnest(%(proxies)s::text[], %(surrogates)s::int[]) AS surrogate (proxy, id) ON surrogate.proxy = term.proxy
WHERE job_split.wanted AND job_split.placement = 'proxy' AND job_split.mass_kg > 0;

INSERT INTO proxy_total
SELECT surrogate_id, part_id, total FROM cache.surrogate_part WHERE surrogate_id = ANY (%(surrogates)s::int[]);

INSERT INTO option_subregion
SELECT source_id, split_id, mass_kg, replaced, factor, rule, rank, proxy, weight, surrogate_id, unnest(subregion_ids) AS subregion_id
FROM proxy_option;

INSERT INTO proxy_taken
SELECT source_id, rank, proxy, weight / sum(weight) OVER (PARTITION BY source_id) / total AS share_per_amount
FROM (
    SELECT source_id, rank, proxy, weight, sum(total) AS total, min(rank) OVER (PARTITION BY source_id) AS first_rank
    FROM option_subregion JOIN proxy_total USING (surrogate_id, subregion_id)
    GROUP BY 1, 2, 3, 4
) AS by_proxy
WHERE rank = first_rank;

INSERT INTO allocation
SELECT source_id, split_id, rule, rank, proxy, surrogate_id, subregion_id, replaced, factor, share_per_amount * total AS share,
    -- The source's mass is already less what was replaced, and scaled as a scenario scales its subregions.
    CASE WHEN replaced OR factor = 0 THEN 0 ELSE mass_kg * share_per_amount * total * factor
        / sum(share_per_amount * total * factor) FILTER (WHERE NOT replaced) OVER (PARTITION BY source_id) END AS mass_kg,
    coalesce(subregion.lineage && %(regions)s::text[], true) AS wanted
FROM option_subregion
JOIN proxy_total USING (surrogate_id, subregion_id)
JOIN proxy_taken USING (source_id, rank, proxy)
JOIN core.part AS subregion ON subregion.id = option_subregion.subregion_id;


SELECT region, gnfr AS sector, pollutant, source.mass_kg, coalesce(found.mass_kg, 0) AS found_kg
FROM (SELECT DISTINCT source_id, region, gnfr, pollutant, mass_kg FROM job_split WHERE wanted AND placement = 'proxy') AS source
LEFT JOIN (SELECT source_id, sum(mass_kg) AS mass_kg FROM allocation GROUP BY 1) AS found USING (source_id)
WHERE abs(coalesce(found.mass_kg, 0) - source.mass_kg) > 1e-9 * source.mass_kg;
