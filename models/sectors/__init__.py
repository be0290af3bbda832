"""The published equations of each sector."""
