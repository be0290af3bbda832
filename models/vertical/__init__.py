"""At what height mass is emitted: height bands and plume rise."""
