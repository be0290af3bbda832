"""The readers of regions, totals, drivers and assignments. emisbase.etl.kinds lists every kind's reader."""
