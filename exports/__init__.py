"""From a release to files: `job` puts sources on a grid, `formats` writes them, and `reports` draws them. Private."""
