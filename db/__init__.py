"""The private server, connections, tables, migrations and queries. Private."""
