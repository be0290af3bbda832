"""Parameters in the SQL scripts stand only where they are safe."""

import re

from tests.support.paths import ROOT


def test_no_parameter_stands_in_a_comment_or_a_quoted_part_of_a_script():
    """Parameters are quoted by the client, which protects nothing there."""
    parts = re.compile(r"--[^\n]*|/\*.*?\*/|\$\$.*?\$\$|'[^']*'", re.DOTALL)
    scripts = {path.name: path.read_text() for path in (ROOT / "sql").rglob("*.sql")}
    assert [name for name, text in scripts.items() if any("%(" in part for part in parts.findall(text))] == []
