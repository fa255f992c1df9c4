"""Waiting for other processes, with limits that only a fault reaches."""

import os
import time

import psutil

from tests.support.data import ROOT

ENVIRONMENT = {**os.environ, "PYTHONPATH": str(ROOT)}


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return result


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
