"""A header of years is found wherever one of words is."""

import numpy as np
import pytest

from tests.app.test_finding_the_table import VALUES, read, table_of

REGIONS = [f"Region {i}" for i in range(60)]


@pytest.mark.parametrize("names", ["a b", "2019 2020"])
def test_words_in_an_early_row_do_not_replace_the_header(names):
    rows = table_of(f"region {names}", REGIONS, *VALUES.T[:2])
    rows[4][1:] = ["error", "error"]
    frame = read(rows).frame
    np.testing.assert_array_equal(frame[names.split()].dropna(), np.delete(VALUES[:, :2], 3, 0))
