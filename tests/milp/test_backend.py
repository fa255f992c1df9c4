import time

import pytest

from linectl.processes.isolation import Child


@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_collecting_a_model_cannot_deadlock(solver):
    child, target = Child(), "tests.milp.collecting:collect_inside_cffi"
    try:
        assert child.call(target, [solver], time.perf_counter() + 120) > 0
    finally:
        child.close()
