"""Every table, as SQLAlchemy and GeoAlchemy2 describe it. The migrations must match."""

import pkgutil
from importlib import import_module

# Importing a module adds its tables to `base.metadata`.
for _module in pkgutil.iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")
