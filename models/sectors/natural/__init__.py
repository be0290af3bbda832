"""Natural sources, whose hourly flux follows the weather."""
