"""The figures of sections 8.1 and 8.2 come out as printed, but for the known misprints."""

import pytest

from aliasflow.tables import compute


@pytest.mark.parametrize(
    ("figure", "cells", "misprints"),
    [("8.2", 60, 1), ("8.3", 60, 0), ("8.5", 16, 0), ("8.8", 68, 1), ("8.9", 16, 3)],
)
def test_a_figure_has_no_mismatch(figure, cells, misprints):
    (table,) = compute(f"khedker-{figure}")
    assert (table.cells, table.misprints, table.mismatches) == (cells, misprints, 0)
