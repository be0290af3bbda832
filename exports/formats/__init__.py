"""One module for each model or file layout. `registry` lists them."""
