"""Helpers, constants and fixtures that several test modules share. No test module imports another."""
