"""Finding, fetching and opening files: paths, downloads, archives, rasters and vectors."""
