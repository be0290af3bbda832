"""Gridded inventories and natural sources in a release."""
