-- A source that lies outside all regions is reported under its country or sea, if its input names one.
UPDATE estimate SET lineage = ARRAY[country] WHERE lineage IS NULL AND country IS NOT NULL;
