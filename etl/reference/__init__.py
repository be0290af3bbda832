"""The built-in tables that several sectors share."""
