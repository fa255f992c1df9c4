"""A real browser: the system's Chromium or Chrome, else the one that playwright installs."""

import shutil

_NAMES = ("chromium", "chromium-browser", "google-chrome")


def launch(playwright):
    path = next(filter(None, map(shutil.which, _NAMES)), None)
    return playwright.chromium.launch(executable_path=path, timeout=300_000)
