"""The science and its types, as pure functions: no database and no files. Private."""
