"""Workbooks that LibreOffice Calc saved. Each holds an invented valley line.

`night` is printed a direction a sheet, with merged cells, 16 h 30 min later, so past 24:00.
`missing-delay` has =NA() for the delay of 101.
"""

from pathlib import Path

import pytest

import linectl
from tests.support.sources import refusal, told

SAVED = Path(__file__).parent / "saved"


@pytest.mark.parametrize("suffix", [".xlsx", ".ods", ".xls"])
def test_time_cells_past_midnight(suffix):
    case, warnings = told(SAVED / f"night{suffix}")
    last = next(train for train in case.trains if train.id == "105").stops[-1]
    assert (last.arrival, warnings) == (24 * 3600 + 47 * 60, "")
    assert linectl.solve(case).cost == 7081


def test_an_error_cell_of_an_xls_is_not_taken_for_an_empty_one():
    message = refusal(SAVED / "missing-delay.xls")
    assert 'sheet "Delays", row 2' in message
    assert '"#N/A"' in message
