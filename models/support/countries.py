"""Country codes: ES, ESP and the EU's own spellings name the same country."""

from __future__ import annotations

from functools import cache

import pycountry

# The EU's codes for the United Kingdom and Greece, and those of Kosovo, which ISO 3166 lacks.
_OTHER_SPELLINGS = {"UK": "GB", "EL": "GR", "XK": "XK", "KOS": "XK", "XKX": "XK"}


@cache
def find_country(text: str) -> str | None:
    """Return the ISO 3166 two-letter code for a two- or three-letter code, or None."""
    code = text.strip().upper()
    if code in _OTHER_SPELLINGS:
        return _OTHER_SPELLINGS[code]
    country = pycountry.countries.get(alpha_2=code) or pycountry.countries.get(alpha_3=code)
    return country.alpha_2 if country else None


def find_country_by_code_or_name(text: str) -> str | None:
    """Return the two-letter code for a country's English ISO name or any of its codes, or None."""
    country = pycountry.countries.get(name=text.strip())
    return country.alpha_2 if country else find_country(text)


def country_spellings(country: str) -> set[str]:
    """Return all codes of the country with this two-letter code: 'GB' gives GB, GBR and UK."""
    spellings = {country} | {spelling for spelling, code in _OTHER_SPELLINGS.items() if code == country}
    if known := pycountry.countries.get(alpha_2=country):
        spellings.add(known.alpha_3)
    return spellings
