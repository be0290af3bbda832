-- Adds each region's code as this server writes it in upper case, which beyond ASCII may differ from Python's way.
INSERT INTO core.region_alias (geography_id, alias, region)
SELECT geography_id, upper(code), code FROM core.region WHERE geography_id = %(geography)s
ON CONFLICT DO NOTHING;
