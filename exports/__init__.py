"""One writer per file convention, and maps. Private."""
