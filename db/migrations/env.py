"""Alembic's entry point. emisbase.db.migrate supplies the connection."""

from alembic import context

from emisbase.db.migrate import CONTEXT

context.configure(connection=context.config.attributes["connection"], **CONTEXT)
context.run_migrations()
