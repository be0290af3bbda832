"""One reader per kind of input. Each is listed in emisbase.etl.kinds."""
