"""A real browser: the system's Chromium or Chrome, else the one that playwright installs."""

import asyncio
import atexit
import shutil
from contextlib import contextmanager
from functools import cache

import pytest

_NAMES = ("chromium", "chromium-browser", "google-chrome")
DESKTOP = {"viewport": {"width": 1400, "height": 800}}
PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}


def launch(playwright):
    path = next(filter(None, map(shutil.which, _NAMES)), None)
    return playwright.chromium.launch(executable_path=path, timeout=300_000)


@contextmanager
def shared_browser():
    """Yield the process's one browser, as starting one costs more than most tests.

    Playwright leaves its event loop marked as running, which would fail other tests' asyncio.run.
    """
    browser, loop = _started()
    asyncio._set_running_loop(loop)
    try:
        if browser is None:
            pytest.skip("no browser: run `playwright install chromium`")
        yield browser
    finally:
        asyncio._set_running_loop(None)


@cache
def _started():
    api = pytest.importorskip("playwright.sync_api")
    playwright = api.sync_playwright().start()
    loop = asyncio.get_running_loop()
    atexit.register(lambda: (asyncio._set_running_loop(loop), playwright.stop()))
    try:
        return launch(playwright), loop
    except api.Error as error:
        if "Executable doesn't exist" not in str(error):
            raise
        return None, loop
