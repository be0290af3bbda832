"""Datasets and releases: regions, totals, reconciliation, the cross-reference and scenarios."""
