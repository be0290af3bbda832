"""One package for each sector. `interface` says what a sector provides, and `registry` lists them."""
