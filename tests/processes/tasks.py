"""Functions for workers to run. They must be importable there."""

import os
import signal
import time
from pathlib import Path

from linectl import InputError


def scaled(factor, number):
    print("noise on standard output")
    os.write(1, b"and from a solver")
    return factor * number, os.getpid()


def dies_once(folder, number):
    mark = Path(folder, str(number))
    if number == 3 and not mark.exists():
        mark.touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return -number


def always_dies(_, number):
    if number == 1:
        os._exit(7)
    return -number


def refuses(_, number):
    raise InputError(f"task {number} is wrong")


def hangs(folder, number):
    Path(folder, f"{os.getpid()}.pid").touch()
    time.sleep(300)
