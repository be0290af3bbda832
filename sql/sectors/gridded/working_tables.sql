-- The gridded inventories' own working tables. mask.sql fills them, and overlaps.sql reads them.

-- stage: masking

-- The release's gridded inventories.
CREATE TEMP TABLE gridded_input (
    dataset_id int, file text,
    priority int,       -- the higher one masks the lower
    ranked boolean,     -- whether the user stated that priority
    added boolean,      -- true where it is never masked, and masks nothing
    countries text[],   -- the countries and seas that it names; null if it covers all
    box geometry,       -- what its cells cover
    regions text[]      -- the regions that it is limited to; null for all
) ON COMMIT DROP;

-- Their estimates, each with the reason for which it is left out, if there is one.
CREATE TEMP TABLE masked (id int, file text, gnfr text, pollutant text, mass_kg float8, reason text) ON COMMIT DROP;
