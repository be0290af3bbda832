-- Gives the proxies that each sector was spread by, and those that were passed over as empty.
WITH used AS (
    SELECT source_id, rule, rank, array_agg(DISTINCT proxy) AS proxies FROM allocation GROUP BY 1, 2, 3
)
SELECT source.gnfr AS sector, used.proxies, array_agg(DISTINCT source.region) AS regions,
    ARRAY(
        SELECT DISTINCT proxy FROM core.proxy_term AS term
        WHERE (term.release_id, term.rule) = (%(release)s, used.rule) AND term.rank <= used.rank AND proxy <> ALL (used.proxies)
        ORDER BY 1
    ) AS empty
FROM used
JOIN (SELECT DISTINCT source_id, gnfr, region FROM job_split) AS source USING (source_id)
GROUP BY 1, 2, used.rule, used.rank
ORDER BY 1, 2;
