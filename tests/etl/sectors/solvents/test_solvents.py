"""Solvent use, per head and per product."""

import pytest

from tests.support.activities import kg


def test_solvents_per_head_and_per_product(town):
    rows = "R,domestic western Europe,1000,people\nR,cosmetics (aerosol),10,persons\nR,printing,2,t"
    town.table(
        "solvents",
        f"region,product,amount,unit\n{rows}",
        values={"product": {"cosmetics (aerosol)": "cosmetics aerosol"}},
    )
    assert kg(town, "method", "pollutant")["solvents", "NMVOC"] == pytest.approx(1800 + 3.55 + 1000)
