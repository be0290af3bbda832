-- Reads `chosen` and the surrogates. Makes `allocation`: the mass of each portion that each surrogate spreads in each
-- part. A source takes the first rank of its proxy rule that has anything in its whole region. Within that rank every
-- proxy is normalised over the region, and those that are empty there leave their weight to the others.
CREATE TEMP TABLE proxy_option ON COMMIT DROP AS
SELECT chosen.source_id, chosen.id AS portion_id, chosen.mass_kg, chosen.replaced, chosen.factor, chosen.part_ids, choice.profile AS rule,
    term.rank, term.proxy, term.weight, surrogate.id AS surrogate_id
FROM chosen
JOIN core.choice ON (choice.profile_set_id, choice.role) = (chosen.profile_set_id, 'proxy')
JOIN core.proxy_term AS term ON (term.release_id, term.rule) = (%(release)s, choice.profile)
JOIN unnest(%(proxies)s::text[], %(surrogates)s::int[]) AS surrogate (proxy, id) ON surrogate.proxy = term.proxy
WHERE chosen.wanted AND chosen.by_proxy AND chosen.mass_kg > 0;

-- Each step is analysed, as the statistics know nothing of new surrogates, and a join then took minutes.
CREATE TEMP TABLE proxy_total ON COMMIT DROP AS
SELECT surrogate_id, part_id, total FROM cache.surrogate_part WHERE surrogate_id = ANY (%(surrogates)s::int[]);

CREATE TEMP TABLE option_part ON COMMIT DROP AS
SELECT source_id, portion_id, mass_kg, replaced, factor, rule, rank, proxy, weight, surrogate_id, unnest(part_ids) AS part_id
FROM proxy_option;

ANALYZE proxy_total, option_part (source_id, rank, proxy, surrogate_id, part_id);

CREATE TEMP TABLE proxy_taken ON COMMIT DROP AS
SELECT source_id, rank, proxy, weight / sum(weight) OVER (PARTITION BY source_id) / total AS share_per_amount
FROM (
    SELECT source_id, rank, proxy, weight, sum(total) AS total, min(rank) OVER (PARTITION BY source_id) AS first_rank
    FROM option_part JOIN proxy_total USING (surrogate_id, part_id)
    GROUP BY 1, 2, 3, 4
) AS by_proxy
WHERE rank = first_rank;

ANALYZE proxy_taken;

CREATE TEMP TABLE allocation ON COMMIT DROP AS
SELECT source_id, portion_id, rule, rank, proxy, surrogate_id, part_id, replaced, factor, share_per_amount * total AS share,
    -- The source's mass is already less what was replaced, and scaled as a scenario scales its parts.
    CASE WHEN replaced OR factor = 0 THEN 0 ELSE mass_kg * share_per_amount * total * factor
        / sum(share_per_amount * total * factor) FILTER (WHERE NOT replaced) OVER (PARTITION BY source_id) END AS mass_kg,
    coalesce(part.lineage && %(regions)s::text[], true) AS wanted
FROM option_part
JOIN proxy_total USING (surrogate_id, part_id)
JOIN proxy_taken USING (source_id, rank, proxy)
JOIN core.part ON part.id = option_part.part_id;

ANALYZE allocation;

DROP TABLE proxy_option, proxy_total, option_part, proxy_taken;

-- Every source must be allocated in full.
SELECT source.*, found.mass_kg AS found_kg
FROM (SELECT DISTINCT source_id, region, gnfr, pollutant, mass_kg FROM chosen WHERE wanted AND by_proxy) AS source
LEFT JOIN (SELECT source_id, sum(mass_kg) AS mass_kg FROM allocation GROUP BY 1) AS found USING (source_id)
WHERE abs(coalesce(found.mass_kg, 0) - source.mass_kg) > 1e-9 * source.mass_kg;
