"""The report: one HTML file with no script, which loads nothing from anywhere."""

from __future__ import annotations

import base64
import io
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib import colormaps, image
from matplotlib.colors import to_hex
from scipy.ndimage import maximum_filter

from emisbase.exports.atomic import finished
from emisbase.models.spatial.grid import Grid
from emisbase.models.support.pollutants import in_usual_order, mass_in_words

Rows = tuple[Sequence[str], Sequence[Sequence[Any]]]

_DECADES, _MOST_ROWS, _COLOURS = 4, 500, "YlOrRd"
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 15px/1.4 system-ui, sans-serif; margin: 2em auto; max-width: 75em; padding: 0 1em; color: #222 }
summary { font-size: 1.15em; font-weight: 600; cursor: pointer; padding: .3em 0 }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(16em, 1fr)); gap: 1em; margin: .6em 0 }
figure { margin: 0 } figure svg { width: 100%; border: 1px solid #ccc } .scale { height: .7em; width: 16em }
table { border-collapse: collapse } td, th { padding: .15em .7em; border-bottom: 1px solid #ddd; text-align: left }
.number { text-align: right; font-variant-numeric: tabular-nums } .rows { max-height: 26em; overflow: auto }
"""


class Report(NamedTuple):
    """`maps` holds sparse rows of kg by pollutant and sector, and `curves` kg per hour by pollutant and title."""

    title: str
    grid: Grid
    borders: Sequence[Any]
    maps: Mapping[str, Mapping[str, Any]]
    curves: Mapping[str, Mapping[str, Mapping[int, float]]]
    warnings: Sequence[str]
    tables: Mapping[str, Rows]


def write_report(path: Path, report: Report) -> None:
    with finished(path) as unfinished:
        unfinished.write_text("\n".join(_page(report)), encoding="utf-8")


def _page(report: Report) -> Iterator[str]:
    yield '<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">'
    yield f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
    yield f"<title>{escape(report.title)}</title><style>{_STYLE}</style><h1>{escape(report.title)}</h1>"
    yield f'<svg width="0" height="0" style="position: absolute"><defs>{_borders(report)}</defs></svg>'
    yield "<h2>Warnings</h2>" + ("".join(f"<p>{escape(text)}</p>" for text in report.warnings) or "<p>None.</p>")
    yield "<h2>Maps and curves</h2><p>Sparse cells are drawn larger. "
    yield "Curves leave out road links and computed natural sources.</p>"
    for number, pollutant in enumerate(in_usual_order(report.maps)):
        yield f"<details{'' if number else ' open'}><summary>{escape(pollutant)}</summary>"
        yield from _pollutant(report, pollutant)
        yield "</details>"
    for title, (headings, rows) in report.tables.items():
        yield f"<h2>{escape(title)}</h2>" + (_table(headings, rows) if rows else "<p>None.</p>")
    yield "</html>"


def _pollutant(report: Report, pollutant: str) -> Iterator[str]:
    maps = {f"Sector {sector}": kg.toarray()[0] for sector, kg in sorted(report.maps[pollutant].items())}
    maps = {"All sectors": np.sum(list(maps.values()), axis=0), **maps}
    top = float(abs(maps["All sectors"]).max()) or 1.0
    stops = ", ".join(to_hex(colormaps[_COLOURS](share)) for share in np.linspace(0, 1, 8))
    yield f'<div class="scale" style="background: linear-gradient(to right, {stops})"></div>'
    yield f"{mass_in_words(top / 10**_DECADES)} to {mass_in_words(top)} per cell and year, by decades"
    yield '<div class="figures">'
    for title, kg in maps.items():
        yield _figure(f"{title}: {mass_in_words(kg.sum())}", *_map(report.grid, abs(kg), top))
    for title, curve in report.curves.get(pollutant, {}).items():
        yield _figure(f"{title}: up to {mass_in_words(max(curve.values()))} an hour", "0 0 260 170", _curve(curve))
    yield "</div>"


def _figure(caption: str, box: str, drawing: str) -> str:
    label = escape(caption)
    picture = f'<svg viewBox="{box}" role="img" aria-label="{label}">{drawing}</svg>'
    return f"<figure>{picture}<figcaption>{label}</figcaption></figure>"


def _map(grid: Grid, kg: Any, top: float) -> tuple[str, str]:
    if np.count_nonzero(kg) < grid.cells / 100:
        # A few single cells of a fine grid would not show.
        kg = maximum_filter(kg.reshape(grid.ny, grid.nx), 1 + 2 * (grid.nx // 120)).ravel()
    colours = colormaps[_COLOURS](1 + np.log10(np.maximum(kg / top, 10.0**-_DECADES)) / _DECADES, bytes=True)
    colours[kg == 0] = 0
    image.imsave(
        png := io.BytesIO(),
        colours.reshape(grid.ny, grid.nx, 4)[::-1].copy(),
        format="png",
        metadata={"Software": "emisbase"},
    )
    height, data = grid.ny * _aspect(grid), base64.b64encode(png.getvalue()).decode()
    size = f'width="{grid.nx}" height="{height:g}" preserveAspectRatio="none" style="image-rendering: pixelated"'
    return f"0 0 {grid.nx} {height:g}", f'<image {size} href="data:image/png;base64,{data}"/><use href="#borders"/>'


def _aspect(grid: Grid) -> float:
    return grid.dy / grid.dx / (max(np.cos(np.radians(grid.y.mean())), 0.2) if grid.projection.in_degrees else 1)


def _borders(report: Report) -> str:
    grid, lines = report.grid, []
    for line in shapely.get_parts(list(report.borders)) if report.borders else ():
        x, y = grid.projection.to_map(*shapely.get_coordinates(shapely.segmentize(line, 0.5)).T)
        points = np.column_stack([(x - grid.x0) / grid.dx, (grid.ny - (y - grid.y0) / grid.dy) * _aspect(grid)])
        if np.isfinite(points).all():
            lines.append("M" + " ".join(f"{across:.2f},{down:.2f}" for across, down in points))
    style = 'fill="none" stroke="#444" stroke-width="0.5" vector-effect="non-scaling-stroke"'
    return f'<path id="borders" {style} d="{" ".join(lines)}"/>'


def _curve(curve: Mapping[int, float]) -> str:
    top, across = max(curve.values()) or 1, dict(zip(curve, np.linspace(15, 245, len(curve)), strict=True))
    points = " ".join(f"{across[step]:.1f},{150 - 140 * kg / top:.1f}" for step, kg in curve.items())
    ticks = "".join(
        f'<text x="{x:.0f}" y="164" font-size="10" text-anchor="middle">{step}</text>'
        for step, x in across.items()
        if not step % 3
    )
    line = f'<polyline points="{points}" fill="none" stroke="#bd0026" stroke-width="2"/>'
    return f'<path d="M15,150H245" stroke="#999"/>{line}{ticks}'


def _cell(value: Any) -> str:
    if isinstance(value, float | Decimal):
        return f'<td class="number">{value:,.{0 if abs(float(value)) >= 1000 else 2}f}</td>'
    return f"<td>{escape('' if value is None else str(value))}</td>"


def _table(headings: Sequence[str], rows: Sequence[Sequence[Any]]) -> str:
    head = "".join(f"<th>{escape(heading)}</th>" for heading in headings)
    body = "".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in rows[:_MOST_ROWS])
    more = f"<p>{len(rows) - _MOST_ROWS:,} more rows are not shown.</p>" if len(rows) > _MOST_ROWS else ""
    return f'<div class="rows"><table><tr>{head}</tr>{body}</table></div>{more}'
