"""Queries, each of which returns rows of a named type."""
