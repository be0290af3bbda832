"""Which database to use, and its address without the secrets."""

from __future__ import annotations

import os
import re
from urllib.parse import quote, urlencode

import psycopg
from psycopg.conninfo import conninfo_to_dict

from emisbase.db.server.private import PrivateServer
from emisbase.models.support.errors import InputError, Problem

_SECRETS = ("password", "sslpassword")
_REMEDY = "Write postgresql://USER:PASSWORD@HOST/DATABASE, with %40 for an @ and %2F for a / in the password."


def database_url() -> str:
    """The shared server's address if one is set, else that of the private server, which is started if need be."""
    if url := os.environ.get("EMISBASE_DATABASE_URL"):
        return _checked(url.replace("postgresql+psycopg://", "postgresql://", 1))
    server = PrivateServer()
    server.start()
    return server.url()


def _checked(url: str) -> str:
    """The address, if it can be read. Otherwise it is refused in words that do not repeat it.

    libpq's own messages would show the address, or the part of a password that it took for a host or a port.
    """
    if not _is_readable(url):
        raise InputError(Problem("EMISBASE_DATABASE_URL", "cannot read it", _REMEDY))
    return url


def _is_readable(url: str) -> bool:
    try:
        settings = conninfo_to_dict(url)
    except (psycopg.ProgrammingError, UnicodeError):
        return False
    ports_are_numbers = re.fullmatch(r"[\d,]*", str(settings.get("port", "")))
    # An @ that follows a / or another @ shows that the password holds one of them unescaped.
    password_is_cut = re.match(r"\w+://[^/@]*[/@][^?]*@", url)
    return bool(ports_are_numbers) and not password_is_cut


def without_password(url: str) -> str:
    """The address as it may be shown. One that holds no secret is left as it is."""
    settings = conninfo_to_dict(url)
    shown = {name: value for name, value in settings.items() if name not in _SECRETS}
    if shown == settings:
        return url
    return "postgresql:///?" + urlencode(shown, quote_via=quote)
