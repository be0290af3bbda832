"""The project file and its settings."""
