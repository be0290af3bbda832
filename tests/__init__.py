"""The tests, in folders that mirror the source."""

import pytest

# A failed assert in a helper then shows its values, as one in a test does.
pytest.register_assert_rewrite("tests.support")
