import pytest

from aliasflow.tables import compute

# Cells, and the misprints among them.
FIGURES = {
    "8.12": (27, 1),
    "8.13": (36, 0),
    "8.14": (36, 0),
    "8.15": (28, 1),
    "8.16": (29, 0),
    "8.17": (29, 13),
    "8.19": (27, 0),
    "8.20": (5, 0),
}


@pytest.mark.parametrize("number", FIGURES)
def test_figure_differs_from_the_print_only_by_its_misprints(number):
    (table,) = compute(f"khedker-{number}")
    assert (table.cells, table.misprints, table.mismatches) == (*FIGURES[number], 0)
