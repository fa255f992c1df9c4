import pytest

import linectl
from tests.support.data import LINES


@pytest.fixture
def example():
    return lambda name: linectl.read(LINES / "areas" / f"{name}.json", kind=linectl.Area)
