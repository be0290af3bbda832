"""The views and functions for analysts, and the cookbook of queries."""

import re

import numpy as np
import pytest

from emisbase import InputError
from tests.support.paths import ROOT
from tests.support.projects import HOSTILE

COOKBOOK = re.findall(r"```sql\n(.*?)```", (ROOT / "docs/sql.md").read_text(), re.DOTALL)


def test_the_cookbook(mapped):
    answers = [mapped.query(query.replace("%", "%%")).to_numpy().tolist() for query in COOKBOOK]
    peak = mapped.read("NOx").sum(axis=1)[:, 0, 0]
    assert answers[2][0] == ["W", pytest.approx(800e3 / 9412, rel=1e-3)]
    assert (answers[6][0][0].hour, answers[6][0][1]) == (peak.argmax(), pytest.approx(peak.max() / 1000, rel=1e-6))
    del answers[6], answers[2]
    expected = [[["F", 0.8], ["A", 0.2]], [[2017, 0.9], [2018, 1]], [[HOSTILE, 200]], [[0, 0, 800], [3, 1, 200]]]
    expected += [[["A", 200], ["F", 600]], [["gnfr_F", "built in"]], [["A", "NOx", 1]], [[1, 1]]]
    assert answers == [[pytest.approx(row) for row in rows] for rows in expected]


def test_hourly_sql_equals_the_files(mapped):
    def hourly(call):
        return 1000 * mapped.query(f"SELECT sum(mass_kg) AS kg FROM report.{call} GROUP BY hour ORDER BY hour").kg

    grams = mapped.read("NOx").sum(axis=1)
    np.testing.assert_allclose(hourly("hourly_in_cell(-3.7, 40.4, '2018-07-16', 24)"), grams[:, 0, 0], rtol=1e-6)
    np.testing.assert_allclose(
        hourly("hourly_in_region('e', '2018-07-16', 24)"), grams[:, :, 2:].sum(axis=(1, 2)), rtol=1e-6
    )
    for call in (
        "hourly_in_region('X', '2018-07-16', 1)",
        "hourly_in_region('E', '2019-07-16', 1)",
        "hourly_in_cell(9, 9, '2018-07-16', 1)",
    ):
        with pytest.raises(InputError):
            hourly(call)
