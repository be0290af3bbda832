"""The private PostgreSQL server, the schema's upgrades, and backups."""
