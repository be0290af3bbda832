"""Inputs at a URL. They are fetched into a cache, and again only when the server says that they changed."""

from __future__ import annotations

import hashlib
import http.client
import json
import time
import urllib.error
import urllib.request
from pathlib import Path
from urllib.parse import unquote, urlsplit

from emisbase.db.server.home import default_home
from emisbase.db.server.scratch import give_name, scratch_folder
from emisbase.etl.config.inputs import InputSettings
from emisbase.etl.files.archives import GIB, check_size
from emisbase.etl.files.paths import expanded
from emisbase.models.support.errors import BadValue, EmisbaseError

MOST_DOWNLOADED_BYTES = 50 * GIB
_PASSING = (408, 425, 429, 500, 502, 503, 504)
_VALIDATORS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}


def is_url(text: str) -> bool:
    return text.lower().startswith(("http://", "https://"))


def fetched(text: str, settings: InputSettings) -> Path:
    url = expanded(text)
    parts = urlsplit(url)
    # A query may hold a token, so messages leave it out.
    shown = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"
    if "@" in parts.netloc:
        raise BadValue(f"{shown} has a user name in its address", "Give an address without one, or fetch it yourself.")
    folder = default_home() / "downloads" / hashlib.sha256(url.encode()).hexdigest()[:20]
    path = folder / (Path(unquote(parts.path)).name.lstrip(".") or "download")
    if settings.sha256 and path.exists() and _sha256(path) == settings.sha256.lower():
        return path
    for attempt in range(settings.retries + 1):
        time.sleep(min(2**attempt - 1, 60))
        try:
            _fetch(url, shown, path, settings)
            return path
        except urllib.error.HTTPError as error:
            if error.code == http.client.NOT_MODIFIED:
                return path
            if error.code not in _PASSING:
                raise BadValue(f"{shown} answers {error.code} {error.reason}", "Correct the address.") from None
            fault = f"{error.code} {error.reason}"
        except (OSError, http.client.HTTPException) as error:
            fault = type(error).__name__ if isinstance(error, http.client.InvalidURL) else str(error)
    raise EmisbaseError(f"Cannot fetch {shown} in {settings.retries + 1} tries: {fault}")


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _fetch(url: str, shown: str, path: Path, settings: InputSettings) -> None:
    memo = path.with_name(".validators")
    known = json.loads(memo.read_text()) if memo.exists() and path.exists() and not settings.sha256 else {}
    with (
        urllib.request.urlopen(urllib.request.Request(url, headers=known), timeout=settings.timeout_s) as response,
        scratch_folder(path.parent) as folder,
    ):
        with (unfinished := folder / path.name).open("wb") as file:
            while file.write(response.read(2**20)):
                if file.tell() + (response.length or 0) > MOST_DOWNLOADED_BYTES:
                    limit = f"the limit of {MOST_DOWNLOADED_BYTES // GIB} GiB"
                    raise BadValue(f"{shown} is larger than {limit}", "Fetch the part that you need.")
        if response.length:
            raise http.client.IncompleteRead(b"", response.length)
        if settings.sha256 and (found := _sha256(unfinished)) != settings.sha256.lower():
            raise BadValue(f"{shown} has the SHA-256 {found}", "If you trust the new content, put that in `sha256`.")
        check_size(unfinished)
        give_name(unfinished, path)
        validators = {ask: response.headers[name] for name, ask in _VALIDATORS.items() if name in response.headers}
        (folder / memo.name).write_text(json.dumps(validators))
        give_name(folder / memo.name, memo)
