"""From a vector file to cells and geometries."""

from __future__ import annotations

import codecs
import json
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from emisbase.etl.config.inputs import InputFile, InputSettings
from emisbase.etl.files.decoding import ASSUMED_ENCODING, decode
from emisbase.etl.files.packed import VECTOR_SUFFIXES, members
from emisbase.etl.tables.cells import tidy
from emisbase.models.support.errors import BadValue, did_you_mean

_FORMATS = "Give CSV, xlsx, or a format that GDAL reads."
_FLAT_AND_VALID = {"force_2d": True, "on_invalid": "fix"}


def read_features(file: InputFile, settings: InputSettings) -> tuple[pd.DataFrame, pd.Series | None, object]:
    """Attributes, geometries and coordinate system, indexed by feature number from 1."""
    if file.path.suffix.lower() in (".geojson", ".json"):
        frame = _read_geojson(file, settings)
    else:
        frame = _read_layer(*_source(file.path, settings.layer), settings.encoding, file)
    frame.index += 1
    shapes = pd.Series(np.asarray(frame.geometry), frame.index) if "geometry" in frame else None
    cells = pd.DataFrame(frame).drop(columns="geometry", errors="ignore").rename(columns=tidy)
    return cells.astype(object).map(_cell).astype(object), shapes, getattr(frame, "crs", None)


def _read_geojson(file: InputFile, settings: InputSettings) -> Any:
    text, assumed = decode(file.path.read_bytes(), settings.encoding)
    if assumed:
        file.journal.warn(ASSUMED_ENCODING)
    try:
        content = json.loads(text, object_hook=lambda item: {"features": item["features"]} if "features" in item else 0)
    except json.JSONDecodeError as error:
        raise BadValue(f"not valid JSON ({error})", "Correct it.") from None
    frame = _read_layer(text.encode(), settings.layer, None, file)
    written = content["features"] if isinstance(content, dict) else None
    if isinstance(written, list) and len(frame) < len(written):
        # GDAL passes over such features without a word.
        raise BadValue(f"only {len(frame)} of {len(written)} features can be read", 'Give each one "type": "Feature".')
    return frame


def _source(path: Path, layer: str | None) -> tuple[str | Path, str | None]:
    """What GDAL is to open, and its layer. By itself it looks only at the top of a zip."""
    if path.suffix.lower() != ".zip":
        return path, layer
    names = members(path, VECTOR_SUFFIXES)
    if len(names) > 1:
        chosen = [name for name in names if layer in (name, Path(name).stem)]
        if len(chosen) != 1:
            raise _no_layer(layer, chosen or [Path(name).stem for name in names])
        names, layer = chosen, None
    return f"/vsizip/{path}/{names[0]}" if names else path, layer


def _no_layer(layer: str | None, layers: list[str]) -> BadValue:
    fault = f"there is no layer '{layer}'" if layer else "the file has several layers"
    return BadValue(fault, 'Choose one with layer = "NAME". ' + did_you_mean(layer or "", layers))


def _read_layer(source: Any, layer: str | None, encoding: str | None, file: InputFile) -> Any:
    import pyogrio

    try:
        with warnings.catch_warnings(action="ignore"):
            layers = [name for name, shape in pyogrio.list_layers(source) if shape or layer == name]
            if layer not in layers and (layer or len(layers) > 1):
                raise _no_layer(layer, layers)
            layer = layer or (None if isinstance(source, bytes) else next(iter(layers), None))
            frame = pyogrio.read_dataframe(source, layer=layer, encoding=_for_gdal(encoding), **_FLAT_AND_VALID)
            if encoding or isinstance(source, bytes) or not str(source).lower().endswith((".shp", ".dbf")):
                return frame
            return _redecoded(frame, file, lambda: pyogrio.read_info(source)["encoding"] == "UTF-8")
    except (UnicodeDecodeError, LookupError):
        raise BadValue("its text cannot be decoded", 'State its encoding, as in encoding = "cp1250".') from None
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        reason = str(error).partition(";")[0].rstrip(".")
        remedy = "Keep the .shx and .dbf files beside the .shp." if ".shx" in reason else _FORMATS
        raise BadValue(f"cannot read it ({reason.partition('. Set ')[0]})", remedy) from None


def _for_gdal(encoding: str | None) -> str | None:
    """GDAL does not know Python's other names, such as latin-1."""
    return encoding and codecs.lookup(encoding).name.replace("iso8859", "iso-8859").removesuffix("-sig").upper()


def _redecoded(frame: Any, file: InputFile, has_encoding: Callable[[], bool]) -> Any:
    """GDAL takes a shapefile with no .cpg file for Latin-1, though most hold UTF-8 or Windows-1252."""
    columns = [name for name in frame.columns if name != "geometry" and frame[name].dtype.kind == "O"]
    texts = {cell for name in columns for cell in frame[name] if isinstance(cell, str)} | {*frame.columns}
    try:
        stored = {text: text.encode("latin-1") for text in texts if not text.isascii()}
        decoded = {text: content.decode() for text, content in stored.items()}
    except UnicodeEncodeError:
        return frame
    except UnicodeDecodeError:
        if has_encoding():
            return frame
        file.journal.warn(ASSUMED_ENCODING)
        decoded = {text: content.decode("cp1252", "replace") for text, content in stored.items()}
    changed = {name: frame[name].map(lambda cell: decoded.get(cell, cell)) for name in columns if decoded}
    return frame.assign(**changed).rename(columns=decoded)


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return tidy(value)
    if isinstance(value, list | dict | np.ndarray):
        return str(value)
    return "" if pd.isna(value) else value
