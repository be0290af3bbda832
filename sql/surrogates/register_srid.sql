-- Gives the SRID of a coordinate system, adding it to spatial_ref_sys first if need be.
-- ST_Transform is hundreds of times faster with an SRID than with a definition.
INSERT INTO spatial_ref_sys (srid, auth_name, srtext, proj4text)
SELECT greatest(max(srid), 920000) + 1, 'emisbase', %(wkt)s, %(proj)s
FROM spatial_ref_sys
WHERE srid < 990000
HAVING count(*) FILTER (WHERE auth_name = 'emisbase' AND (srtext, proj4text) = (%(wkt)s, %(proj)s)) = 0;

SELECT srid FROM spatial_ref_sys WHERE auth_name = 'emisbase' AND (srtext, proj4text) = (%(wkt)s, %(proj)s);
