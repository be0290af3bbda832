-- Makes the temporary tables through which a surrogate is built: `piece` holds the proxy cut by regions, in
-- longitude and latitude, and `cut` holds the pieces cut by cells. Cell -1 is everything outside the grid.
CREATE TEMP TABLE piece (part_id int, amount float8, geom geometry) ON COMMIT DROP;
CREATE TEMP TABLE cut (part_id int, cell int, amount float8) ON COMMIT DROP;
CREATE TEMP TABLE part_total (part_id int, total float8) ON COMMIT DROP;
CREATE TEMP TABLE part_selected (part_id int, selected float8) ON COMMIT DROP;
CREATE TEMP TABLE built_part (
    part_id int, total float8, selected float8, outside float8, cells int[], amounts float8[]
) ON COMMIT DROP;
