"""What tests/milp/test_backend.py runs in a child process."""

import gc
import sys

from linectl.milp import backend


def collect_inside_cffi(_, solver):
    """Free a first model while cffi holds its lock, as the collector may at any allocation."""
    model = backend.new_model(solver)
    ffi = sys.modules[type(model.solver).__module__].ffi
    with ffi._lock:
        del model
        return gc.collect()
